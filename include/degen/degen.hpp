#pragma once

// The analysis API in one include. Files (io/), the simulator (sim/), adapters/ and particle/ are included separately.

#include "degen/core/se3.hpp"
#include "degen/core/version.hpp"
#include "degen/detect/analyze.hpp"
#include "degen/simd/eigen_batch.hpp"
#include "degen/simd/hessian.hpp"
