#include "eigen_loop.hpp"

double speed::native_eigen_loop(const float* points, const float* normals, const float* residuals, long count) {
  return eigen_loop<float>(points, normals, residuals, count);
}
