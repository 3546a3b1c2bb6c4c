#pragma once

// CMakeLists.txt reads the project's version from here.
#define DEGEN_VERSION_MAJOR 1
#define DEGEN_VERSION_MINOR 0
#define DEGEN_VERSION_PATCH 0
