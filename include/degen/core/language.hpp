#pragma once

#if (defined(_MSVC_LANG) ? _MSVC_LANG : __cplusplus) < 201703L
#error "degen needs C++17: compile with -std=c++17, or link the CMake target degen::degen"
#endif
