#pragma once

#include <functional>

#include "degen/estimation/prediction.hpp"
#include "degen/registration/options.hpp"

namespace degen {

/// Matches the sweep against the map, from a guess. A step rule that is set takes the place of the options' own.
using Matcher = std::function<Registration(const Eigen::Isometry3d& guess, const StepRule& step)>;

/// How the prediction enters an odometry's pose: it calls the matcher once, and gives the sweep's result. The plainest
/// returns match(prediction.pose(), {}).
using Fusion = std::function<Registration(const Prediction& prediction, const Matcher& match)>;

}  // namespace degen
