// Each paper's pipeline beside its control, on whole real runs.

#include "benchmarks/papers/harness.hpp"

namespace papers {

void compare_pipelines(const Settings& settings) {
  const std::vector<degen::NamedMethod> methods = degen::odometry_methods();
  std::vector<Variant> variants;
  for (const degen::Method method : {degen::Method::p2d_do, degen::Method::switch_slam, degen::Method::dbscan_fusion,
                                     degen::Method::damm_loam, degen::Method::genz_icp}) {
    variants.push_back(as_base({methods[static_cast<std::size_t>(method)].name, degen::odometry_options(method)}));
    variants.emplace_back("control", degen::control_options(method));
  }
  print_errors(
      settings,
      {real(settings, "hall", "hall-turn"), real(settings, "highway", "highway-luminar"),
       real(settings, "corridor", "corridor-vlp16"), real(settings, "street", "street-hdl64"),
       real(settings, "Avia campus, prior", "campus-avia", Aid::prior), real(settings, "Livox campus", "campus-livox")},
      variants);
}

}  // namespace papers

int main(int argc, char** argv) { return papers::run(argc, argv, papers::compare_pipelines); }
