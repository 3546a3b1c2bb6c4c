// The part of degen::compiled that defines the public functions.

#define DEGEN_DEFINITIONS
#include <degen/degen.hpp>
