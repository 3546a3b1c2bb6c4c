#pragma once

#include "degen/core/random.hpp"

namespace degen::sim {

/// Random numbers that a seed fixes on every platform, as the standard distributions' are not: Random(seed), then
/// next(), uniform(low, high), normal(sigma) and normals<N>(sigma).
using Random = detail::Random;

}  // namespace degen::sim
