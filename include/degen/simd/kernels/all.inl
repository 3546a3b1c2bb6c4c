// Included by dispatch.hpp, once in each path's namespace.

struct Tag {};

// See DEGEN_DETAIL_UNFUSED. On ARM, Clang fuses alike on both paths.
#if defined(__clang__) && defined(DEGEN_DETAIL_X86)
#pragma float_control(push)
#pragma clang fp contract(off)
#endif

#include "degen/simd/kernels/pack.inl"

#include "degen/simd/kernels/discs.inl"
#include "degen/simd/kernels/links.inl"
#include "degen/simd/kernels/neighbours.inl"
#include "degen/simd/kernels/pyramid.inl"
#include "degen/simd/kernels/view.inl"
#include "degen/simd/kernels/windows.inl"

#if defined(__clang__) && defined(DEGEN_DETAIL_X86)
#pragma float_control(pop)
#endif

#include "degen/simd/kernels/eigen3.inl"
#include "degen/simd/kernels/hessian.inl"
