#pragma once

// Where on a mapped site a robot will get lost, by how much, and what would cure that.

#include "degen/survey/advice.hpp"
#include "degen/survey/grid.hpp"
#include "degen/survey/route.hpp"
#include "degen/survey/sensor_like.hpp"
#include "degen/survey/sweep_at.hpp"
