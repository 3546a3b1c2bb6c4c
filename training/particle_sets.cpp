// Writes what the DD-Model trains on: for each scan of some simulated runs, a byte that says whether it is truly
// degenerate, and the filter's particles as a packed image. The other kinds of floor plan are kept for the evaluation.

#include <degen/io/write_file.hpp>
#include <iostream>

#include "testbed/floor_plans.hpp"

namespace training {

void write_runs(std::ostream& out) {
  degen::detail::Random random(0);
  const auto write = [&](const floor_plans::Step& step, const Eigen::Matrix3Xd& cloud) {
    if (!step.degenerate) return;
    // The plans run along x, which the model must not learn.
    const Eigen::Matrix3Xd turned = degen::detail::so3_exp({0, 0, random.uniform(0, 7)}) * cloud;
    const Eigen::MatrixXf rows = degen::particle_image(turned, {degen::DdModel::canvas}).transpose();
    std::vector<unsigned char> bytes(1 + rows.size() / 8);
    bytes[0] = *step.degenerate ? 1 : 0;
    for (Eigen::Index i = 0; i < rows.size(); ++i) bytes[1 + i / 8] |= rows(i) > 0 ? 128U >> (i % 8) : 0;
    out.write(reinterpret_cast<const char*>(bytes.data()), static_cast<std::streamsize>(bytes.size()));
  };
  for (std::uint64_t seed = 100; seed < 118; ++seed) {
    for (const auto make : {floor_plans::room, floor_plans::straight_corridor, floor_plans::open_place}) {
      floor_plans::for_each_cloud(make, seed, seed % 3 != 0, write);
    }
  }
}

}  // namespace training

int main(int argc, char** argv) try {
  if (argc != 2) throw std::invalid_argument("usage: particle_sets OUT");
  degen::write_file(argv[1], training::write_runs);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
