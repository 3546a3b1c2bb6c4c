// The experiments of DAMM-LOAM (Tables I to III) and of GenZ-ICP, which it builds on: corridors, with
// the LiDAR alone, and one part switched off at a time. Prints tables of docs/results.md.

#include "benchmarks/papers/harness.hpp"

namespace papers::damm {

using degen::Method;

template <class Change>
degen::OdometryOptions changed(Method method, const Change& change) {
  degen::OdometryOptions options = degen::odometry_options(method);
  options.registration.retry_with_own_parts = true;
  change(options.registration);
  return options;
}

/// The mean weight of the planes that face along a corridor, and of the others.
void print_weights_along(const Trial& trial) {
  double sums[2] = {};
  double counts[2] = {};
  const auto watch = [&](const degen::Iteration& now) {
    const Eigen::VectorXd share = degen::genz_icp_weighting(now);
    Eigen::VectorXd weights = degen::damm_loam_weighting(now);
    for (Eigen::Index i = 0; i < weights.size(); ++i) {
      if (!now.pairs.planar[i]) continue;
      const int faces = std::abs((now.pose.linear() * now.pairs.normals[i]).x()) > 0.7 ? 1 : 0;
      sums[faces] += weights[i] / share[i];
      ++counts[faces];
    }
    return weights;
  };
  recordings::track(trial.record(0), trial.aid,
                    changed(Method::damm_loam, [&](auto& icp) { icp.parts.weights = watch; }));
  std::printf("%s: planes that face along the corridor weigh %.2f, and the others %.2f\n", trial.name.c_str(),
              sums[1] / counts[1], sums[0] / counts[0]);
}

void experiments(const Settings& settings) {
  const Trial shallow = simulated("door frames of 5 cm", Aid::none, courses::piers(0.05), 1.6, 8);
  print_errors(
      settings,
      {shallow, simulated("door frames of 8 cm", Aid::none, courses::piers(0.08), 1.6, 8),
       real(settings, "real corridor", "corridor-vlp16")},
      {{"DAMM-LOAM", degen::odometry_options(Method::damm_loam)},
       {"without its weights", degen::control_options(Method::damm_loam)},
       {"paired by class", changed(Method::damm_loam, [](auto& icp) { icp.match_by_class = true; })},
       {"edges at 0.2 m", changed(Method::damm_loam, [](auto& icp) { icp.extraction.edge_spacing = 0.2; })},
       as_base({"GenZ-ICP", degen::odometry_options(Method::genz_icp)}),
       {"without its blend", changed(Method::genz_icp, [](auto& icp) { icp.weights = degen::WeightKind::none; })},
       {"point to point", degen::control_options(Method::genz_icp)}});
  std::printf("The paper, in a long corridor: DAMM-LOAM 1.72 m, GenZ-ICP 1.99, point to point 8.72, to plane 33.16.\n");
  if (is_chosen(settings, shallow)) print_weights_along(shallow);
}

}  // namespace papers::damm

int main(int argc, char** argv) { return papers::run(argc, argv, papers::damm::experiments); }
