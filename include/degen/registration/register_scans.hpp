#pragma once

#include "degen/registration/options.hpp"

namespace degen {
namespace detail {

Registration register_scans(const PointView& source, const PointView& target,
                            const Eigen::Isometry3d& guess = Eigen::Isometry3d::Identity(),
                            const RegistrationOptions& options = {});

}  // namespace detail

/// register_scans(source, target, guess, options) finds the pose of `source`, a sweep with its sensor at the origin, in
/// the frame of `target`, a sweep or a map. Along free directions the pose stays at the guess. Scans that cannot be
/// matched give a status: `lost` where no pose near the guess makes them fit.
using detail::register_scans;

}  // namespace degen

#ifndef DEGEN_COMPILED

#include "degen/registration/detail/register_pair.hpp"

namespace degen::detail {

/// A friend that a template defines is a plain function, and yet is compiled only in a file that calls it.
template <class Lazy>
struct RegisterScans {
  friend Registration register_scans(const PointView& source, const PointView& target, const Eigen::Isometry3d& guess,
                                     const RegistrationOptions& options) {
    return register_pair<Lazy>(source, target, guess, options);
  }
};
static_assert(std::is_empty_v<RegisterScans<void>>);

}  // namespace degen::detail

#endif
