// The baselines that are built with -march=native.

#include <cstring>

#include "eigen_loop.hpp"
#include "limits.hpp"

namespace speed {
namespace {

constexpr std::size_t register_bytes = EIGEN_MAX_STATIC_ALIGN_BYTES;
constexpr std::size_t chains = 12;  // Hide an instruction's latency, and fit into 16 registers.

template <class Scalar>
struct Chains {
  using Register __attribute__((vector_size(register_bytes))) = Scalar;
  static constexpr std::size_t size = chains * sizeof(Register) / sizeof(Scalar);

  Register values[chains] = {};

  [[nodiscard]] Scalar sum() const {
    Scalar all[size];
    std::memcpy(all, values, sizeof all);
    return Eigen::Array<Scalar, size, 1>::Map(all).sum();
  }
};

}  // namespace

double native_eigen_loop(const float* points, const float* normals, const float* residuals, long count) {
  return eigen_loop<float>(points, normals, residuals, count);
}

template <class Scalar>
Scalar multiply_add(std::size_t count) {
  Chains<Scalar> x;
  for (std::size_t k = 0; k < chains; ++k) x.values[k] += static_cast<Scalar>(k);
  for (std::size_t done = 0; done < count; done += x.size) {
    for (auto& value : x.values) value = value * Scalar(0.999) + Scalar(0.5);
  }
  return x.sum();
}

template float multiply_add<float>(std::size_t);

float read_through(const float* values, std::size_t count) {
  Chains<float> sums;
  for (std::size_t first = 0; first + sums.size <= count; first += sums.size) {
    for (std::size_t k = 0; k < chains; ++k) {
      Chains<float>::Register loaded;
      std::memcpy(&loaded, values + first + k * sums.size / chains, sizeof loaded);
      sums.values[k] += loaded;
    }
  }
  return sums.sum();
}

}  // namespace speed
