#pragma once

// Only for programs that include it: the library's algebra is Eigen's own.

#include <Eigen/Geometry>

#include "degen/core/types.hpp"
