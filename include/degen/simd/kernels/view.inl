// Kernels that give points other coordinates: in the sensor's view, and in the cross-section of a motion.

/// atan2(y, x), within 1e-4 radians.
DEGEN_DETAIL_INLINE Pack<float> angle_of(Pack<float> y, Pack<float> x) {
  using P = Pack<float>;
  const P ax = magnitude<float>(x);
  const P ay = magnitude<float>(y);
  const P t = smaller(ax, ay) / larger(larger(ax, ay), P{} + 1e-30F);
  const P t2 = t * t;
  P angle = t * (0.9992150F + t2 * (-0.3211819F + t2 * (0.1462766F - 0.0389929F * t2)));
  angle = ay > ax ? 1.5707963F - angle : angle;
  angle = x < 0 ? 3.1415927F - angle : angle;
  return y < 0 ? -angle : angle;
}

/// log2 of a positive number, within 0.005, from its exponent bits and a parabola through its mantissa.
DEGEN_DETAIL_INLINE Pack<float> log2_of(Pack<float> a) {
  const auto bits = bit_cast<Pack<std::int32_t>>(a);
  const Pack<float> mantissa = convert<Pack<float>>(bits & 0x7FFFFF) * 0x1p-23F;
  return convert<Pack<float>>(bits) * 0x1p-23F - 127 + 0.346F * mantissa * (1 - mantissa);
}

DEGEN_DETAIL_INLINE Triple<float> along_axes(const float (&axes)[3][3], const Triple<float>& p) {
  return {axes[0][0] * p.x + axes[0][1] * p.y + axes[0][2] * p.z,
          axes[1][0] * p.x + axes[1][1] * p.y + axes[1][2] * p.z,
          axes[2][0] * p.x + axes[2][1] * p.y + axes[2][2] * p.z};
}

/// Each point's azimuth and elevation. The points must be finite.
DEGEN_DETAIL_UNFUSED inline void find_view_angles(Tag /*path*/, const ViewProjection& view, const float* points,
                                                  std::ptrdiff_t count, float* azimuths, float* elevations) {
  for (std::ptrdiff_t i = 0; i < count; i += lanes<float>) {
    const Triple<float> p = along_axes(view.axes, load_triples(points + 3 * i));
    store(azimuths + i, angle_of(p.y, p.x));
    store(elevations + i, angle_of(p.z, root<float>(p.x * p.x + p.y * p.y)));
  }
}

/// Each point's cell, `off_the_grid` or `not_usable`. In several short loops, whose rounds the processor overlaps; one
/// long one would wait for its root and its divisions.
DEGEN_DETAIL_UNFUSED inline PointCounts locate_in_view(Tag /*path*/, const ViewProjection view, const float* points,
                                                       std::ptrdiff_t count, std::int32_t* cells) {
  using P = Pack<float>;
  using Index = Pack<std::int32_t>;
  constexpr std::ptrdiff_t block = 128;
  const P zero{};
  const auto farthest = bit_cast<Bits<float>>(zero + 1e15F);  // As bits, NaN and infinity lie beyond it too.
  Triple<float> seen[block / lanes<float>];
  P columns[block / lanes<float>];
  P rows[block / lanes<float>];
  P usable = zero;
  P missed = zero;
  for (std::ptrdiff_t first = 0; first < count; first += block) {
    const std::ptrdiff_t packs = smaller(block, count - first) / lanes<float>;
    for (std::ptrdiff_t i = 0; i < packs; ++i) {
      const Triple<float> raw = load_triples(points + 3 * (first + i * lanes<float>));
      const P size = magnitude<float>(magnitude<float>(raw.x) + magnitude<float>(raw.y) + magnitude<float>(raw.z));
      seen[i] = along_axes(view.axes, masked(raw, unflagged<float>(farthest - bit_cast<Bits<float>>(size))));
    }
    for (std::ptrdiff_t i = 0; i < packs; ++i) {
      const Triple<float>& p = seen[i];
      prefetch_triples(points + 3 * (first + i * lanes<float>), 2 * block);
      rows[i] = root<float>(p.x * p.x + p.y * p.y);
      columns[i] = (angle_of(p.y, p.x) - view.first_azimuth) * view.cells_per_radian;
    }
    for (std::ptrdiff_t i = 0; i < packs; ++i)
      rows[i] = (angle_of(seen[i].z, rows[i]) - view.first_elevation) * view.cells_per_radian;
    for (std::ptrdiff_t i = 0; i < packs; ++i) {
      const P margin = smaller(smaller(columns[i], static_cast<float>(view.columns) - columns[i]),
                               smaller(rows[i], static_cast<float>(view.rows) - rows[i]));
      const Index cell =
          convert<Index>(margin > 0 ? rows[i] : zero) * view.stride + convert<Index>(margin > 0 ? columns[i] : zero);
      const Index placed = margin > 0 ? cell : Index{} + off_the_grid;
      const P is_usable = dot(seen[i], seen[i]) > view.min_range * view.min_range + 1e-28F ? zero + 1 : zero;
      store(cells + first + i * lanes<float>, is_usable > 0 ? placed : Index{} + not_usable);
      usable += is_usable;
      missed += margin > 0 ? zero : is_usable;
    }
  }
  return {static_cast<int>(sum_lanes<float>(usable)), static_cast<int>(sum_lanes<float>(missed))};
}

/// Each point's place in the cross-section as the sensor sees it, a bearing in radians and a distance; and its progress
/// along the motion as log2 of (progress + range) / distance. That is Mercator's latitude about the motion: one unit is
/// the same share of the range at any distance.
DEGEN_DETAIL_UNFUSED inline void locate_in_section(Tag /*path*/, const SectionChart& chart, const float* x,
                                                   const float* y, const float* z, std::ptrdiff_t count,
                                                   float* bearings, float* distances, float* latitudes) {
  using P = Pack<float>;
  for (std::ptrdiff_t i = 0; i < count; i += lanes<float>) {
    Triple<float> p = along_axes(chart.axes, {load(x + i), load(y + i), load(z + i)});
    if (chart.turns) {
      const P outward = p.x + chart.radius;
      const P radius = root<float>(outward * outward + p.y * p.y);
      const P angle = angle_of(p.y, outward);
      // radius - chart.radius, without the cancellation that a far axis would cause.
      const P beyond = (p.x * (outward + chart.radius) + p.y * p.y) / (radius + (chart.radius + 1e-30F));
      p = {beyond, p.z - chart.pitch * angle, angle * radius};
    }
    const P distance2 = p.x * p.x + p.y * p.y + 1e-30F;
    const P distance = root<float>(distance2);
    const P latitude = log2_of((magnitude<float>(p.z) + root<float>(distance2 + p.z * p.z)) / distance);
    store(bearings + i,
          angle_of(chart.ahead[0] * p.y - chart.ahead[1] * p.x, chart.ahead[0] * p.x + chart.ahead[1] * p.y));
    store(distances + i, distance);
    store(latitudes + i, p.z < 0 ? -latitude : latitude);
  }
}
