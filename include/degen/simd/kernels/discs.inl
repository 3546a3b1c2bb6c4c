// Where the rays of a bundle meet some discs, one ray a lane.

/// Lowers each ray's range to that of the first disc beyond `near`, and returns the longest range that is left. The
/// sums run in Eigen's order, so that a ray meets the same discs as when it is cast alone.
DEGEN_DETAIL_UNFUSED inline float meet_discs(Tag /*path*/, const Disc* discs, int count, float near, RayBundle& rays) {
  using P = Pack<float>;
  P longest{};
  for (std::ptrdiff_t i = 0; i < max_lanes; i += lanes<float>) {
    const Triple<float> ray{load(rays.direction[0] + i), load(rays.direction[1] + i), load(rays.direction[2] + i)};
    P first = load(rays.range + i);
    for (const Disc* disc = discs; disc != discs + count; ++disc) {
      const float* const c = disc->centre;
      const float* const n = disc->normal;
      const P range = disc->is_loose ? c[0] * ray.x + (c[1] * ray.y + c[2] * ray.z)
                                     : disc->height / (n[0] * ray.x + (n[1] * ray.y + n[2] * ray.z));
      const Triple<float> off{range * ray.x - c[0], range * ray.y - c[1], range * ray.z - c[2]};
      const P hit = off.x * off.x + (off.y * off.y + off.z * off.z) < disc->radius2 ? range : first;
      first = smaller(hit > near ? hit : first, first);
    }
    store(rays.range + i, first);
    longest = larger(longest, first);
  }
  return largest_lane<float>(longest);
}
