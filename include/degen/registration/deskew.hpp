#pragma once

#include "degen/geometry/deskew.hpp"
