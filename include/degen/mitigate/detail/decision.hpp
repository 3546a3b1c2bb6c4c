#pragma once

#include "degen/core/se3.hpp"

namespace degen::detail {

/// What a correction has decided in the matcher's place.
struct Decision {
  Matrix6d directions;  ///< Twists, as columns; the free ones first.
  int free;
  Vector6d by_scene;  ///< 1 for each held direction that the caller had left to Guard, or was wrong along.
  bool is_measured;   ///< Along the free directions, by an aid of Guard's own.
  Vector6d change;    ///< From the matcher's pose to the corrected one.
  Vector6d velocity;  ///< A twist a second, over the step.
};

}  // namespace degen::detail
