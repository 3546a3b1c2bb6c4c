// Included by dispatch.hpp, once in each path's namespace.

struct Tag {};

#include "degen/simd/kernels/pack.inl"

#include "degen/simd/kernels/eigen3.inl"
#include "degen/simd/kernels/hessian.inl"
#include "degen/simd/kernels/links.inl"
#include "degen/simd/kernels/pyramid.inl"
#include "degen/simd/kernels/view.inl"
#include "degen/simd/kernels/windows.inl"
