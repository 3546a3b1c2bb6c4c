#include <benchmark/benchmark.h>

#include <Eigen/Eigenvalues>
#include <degen/core/symmetric_eigen.hpp>
#include <degen/sim/simulate.hpp>
#include <memory>

#include "eigen_loop.hpp"
#include "limits.hpp"
#include "table.hpp"
#include "testbed/plain_dbscan.hpp"

namespace speed {
namespace {

/// Holds a kernel against its arithmetic alone, and against its memory traffic alone.
void add_limit_rows(Row row, std::size_t operations, std::size_t bytes, Table& table) {
  row.beside = "its multiply-adds alone";
  row.baseline = [=] { benchmark::DoNotOptimize(multiply_add<float>(operations)); };
  table.push_back(row);
  row.beside = "reading its bytes";
  row.baseline = [values = std::vector<float>(bytes / sizeof(float), 1)] {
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
  const std::string job = "`point_to_plane`, 32,768 floats";
  table.push_back({job, ours(best), "Eigen's loop in double", loop(eigen_loop<double>)});
  constexpr std::size_t operations = 6 + 28;  // The cross product, and the triangle of [J e]' [J e].
  add_limit_rows(table.back(), operations * count, 7 * sizeof(float) * count, table);
  table.push_back({job, ours(best), "Eigen's loop in float, `-march=native`", loop(native_eigen_loop)});
  if (best == degen::SimdPath::avx512)
    table.push_back(
        {job + ", forced to AVX2", ours(degen::SimdPath::avx2), "Eigen's loop in double", loop(eigen_loop<double>)});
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
void add_eigen3_row(Table& table, const std::string& type) {
  const auto matrices = random_covariances<Scalar, 3>(4096);
  const auto batch = std::make_shared<degen::EigenBatch<Scalar>>();
  const auto ours = [=] {
    batch->clear();
    for (const auto& matrix : matrices) batch->push_back(matrix);
    batch->solve();
    benchmark::ClobberMemory();
  };
  table.push_back({"`EigenBatch`, 4,096 in " + type, ours, "Eigen's `computeDirect`", [=] {
                     Eigen::SelfAdjointEigenSolver<Eigen::Matrix<Scalar, 3, 3>> solver;
                     for (const auto& matrix : matrices) benchmark::DoNotOptimize(solver.computeDirect(matrix));
                   }});
}

template <class Solver>
auto solve_each(const std::vector<degen::Matrix6d>& matrices) {
  return [=] {
    for (const degen::Matrix6d& matrix : matrices) benchmark::DoNotOptimize(Solver(matrix));
  };
}

void add_dbscan_row(Table& table) {
  degen::detail::Random random(2);
  std::vector<double> times(1000);
  std::vector<double> factors(1000);
  for (int i = 0; i < 1000; ++i) {
    times[i] = 0.1 * i;
    factors[i] = 3 * std::exp(random.normal(0.3)) * (i % 200 < 5 ? 10 : 1);
  }
  auto ours = [factors, detector = degen::DbscanDetector(), next = std::size_t{0}]() mutable {
    degen::Matrix6d hessian = degen::Matrix6d::Identity();
    hessian(0, 0) = hessian(3, 3) = factors[next++ % 1000];
    benchmark::DoNotOptimize(detector.update(hessian));
  };
  for (int i = 0; i < 1000; ++i) ours();
  table.push_back({"`DbscanDetector`, 1,000 samples", ours, "a quadratic DBSCAN", [=] {
                     for (int factor = 0; factor < 2; ++factor) {
                       benchmark::ClobberMemory();
                       benchmark::DoNotOptimize(plain::dbscan_flags_last(times, factors));
                     }
                   }});
}

}  // namespace

void add_kernel_rows(Table& table) {
  add_hessian_rows(table);
  add_eigen3_row<float>(table, "float");
  add_eigen3_row<double>(table, "double");
  const auto matrices = random_covariances<double, 6>(256);
  table.push_back({"256 6x6 eigen-problems", solve_each<degen::detail::SymmetricEigen<6>>(matrices), "Eigen's solver",
                   solve_each<Eigen::SelfAdjointEigenSolver<degen::Matrix6d>>(matrices)});
  add_dbscan_row(table);
}

}  // namespace speed
