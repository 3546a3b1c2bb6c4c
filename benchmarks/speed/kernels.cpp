#include <benchmark/benchmark.h>

#include <Eigen/Eigenvalues>
#include <degen/sim/simulate.hpp>
#include <memory>

#include "eigen_loop.hpp"
#include "limits.hpp"
#include "table.hpp"

namespace speed {
namespace {

/// Holds a kernel against its arithmetic alone, and against its memory traffic alone. A ratio is its share of the
/// limit.
template <class Scalar>
void add_limit_rows(Row row, std::size_t operations, std::size_t bytes, Table& table) {
  row.target = 0;
  row.baseline = "limit: its multiply-adds";
  row.run_baseline = [=] { benchmark::DoNotOptimize(multiply_add<Scalar>(operations)); };
  table.push_back(row);
  row.baseline = "limit: reading its bytes";
  row.run_baseline = [values = std::vector<float>(bytes / sizeof(float), 1)] {
    benchmark::DoNotOptimize(read_through(values.data(), values.size()));
  };
  table.push_back(row);
}

void add_hessian_rows(Table& table) {
  constexpr long count = 32768;
  const degen::sim::Scan scan = degen::sim::simulate(degen::sim::room(), degen::sim::spinning32());
  const Eigen::Matrix3Xf p = scan.points.leftCols(count).cast<float>();
  const Eigen::Matrix3Xf n = scan.normals.leftCols(count).cast<float>();
  const Eigen::VectorXf e = scan.times.head(count).cast<float>();
  const auto ours = [=](degen::SimdPath path) {
    return [=] { benchmark::DoNotOptimize(degen::point_to_plane(p, n, e, {}, path)); };
  };
  const auto loop = [=](auto* function) {
    return [=] { benchmark::DoNotOptimize(function(p.data(), n.data(), e.data(), count)); };
  };
  const degen::SimdPath best = degen::best_simd_path();
  const std::string job = "point-to-plane H and b, 32,768 float points";
  table.push_back({job, "Eigen loop in double", best == degen::SimdPath::avx512 ? 12.0 : 10.0, ours(best),
                   loop(eigen_loop<double>)});
  constexpr std::size_t operations = 6 + 28;  // The cross product, and the triangle of [J e]' [J e].
  add_limit_rows<float>(table.back(), operations * count, 7 * sizeof(float) * count, table);
  table.push_back({job, "Eigen loop in float, -march=native", 0, ours(best), loop(native_eigen_loop)});
  for (const degen::SimdPath path : {degen::SimdPath::avx2, degen::SimdPath::sse2}) {
    if (path == best || !degen::is_supported(path)) continue;
    table.push_back({job + ", forced to " + to_string(path), "Eigen loop in double",
                     path == degen::SimdPath::avx2 ? 10.0 : 0.0, ours(path), loop(eigen_loop<double>)});
  }
}

template <class Scalar, int Size>
auto random_covariances(int count) {
  using Matrix = Eigen::Matrix<Scalar, Size, Size>;
  degen::detail::Random random(1);
  std::vector<Matrix> matrices(count, Matrix::Zero());
  for (Matrix& matrix : matrices) {
    for (int k = 0; k < 2 * Size; ++k) {
      const Eigen::Matrix<Scalar, Size, 1> v = random.normals<Size>().template cast<Scalar>();
      matrix += v * v.transpose();
    }
  }
  return matrices;
}

template <class Scalar>
void add_eigen3_row(Table& table, const std::string& type, double target) {
  const auto matrices = random_covariances<Scalar, 3>(4096);
  const auto batch = std::make_shared<degen::EigenBatch<Scalar>>();
  const auto ours = [=] {
    batch->clear();
    for (const auto& matrix : matrices) batch->push_back(matrix);
    batch->solve();
    benchmark::ClobberMemory();
  };
  table.push_back(
      {"4,096 3x3 eigen-problems, " + type + ", packing included", "Eigen computeDirect", target, ours, [=] {
         Eigen::SelfAdjointEigenSolver<Eigen::Matrix<Scalar, 3, 3>> solver;
         for (const auto& matrix : matrices) benchmark::DoNotOptimize(solver.computeDirect(matrix));
       }});
  if (!std::is_same_v<Scalar, double>) return;
  constexpr std::size_t operations = 145;      // In the compiled kernel, besides 8 divisions and 4 roots.
  constexpr std::size_t numbers = 9 + 6 + 12;  // The matrix, its packed triangle, and the result.
  add_limit_rows<Scalar>(table.back(), operations * matrices.size(), numbers * sizeof(Scalar) * matrices.size(), table);
}

template <class Solver>
auto solve_each(const std::vector<degen::Matrix6d>& matrices) {
  return [=] {
    for (const degen::Matrix6d& matrix : matrices) benchmark::DoNotOptimize(Solver(matrix));
  };
}

}  // namespace

void add_kernel_rows(Table& table) {
  add_hessian_rows(table);
  add_eigen3_row<float>(table, "float", 10);
  add_eigen3_row<double>(table, "double", 12);
  const auto matrices = random_covariances<double, 6>(256);
  table.push_back({"256 6x6 eigen-problems", "Eigen SelfAdjointEigenSolver", 1,
                   solve_each<degen::detail::SymmetricEigen<6>>(matrices),
                   solve_each<Eigen::SelfAdjointEigenSolver<degen::Matrix6d>>(matrices)});
}

}  // namespace speed
