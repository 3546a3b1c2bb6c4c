#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "degen/detect/analyze.hpp"
#include "degen/detect/planar.hpp"
#include "degen/geometry/detail/close_groups.hpp"
#include "degen/geometry/downsample.hpp"
#include "degen/localization/site.hpp"
#include "degen/sim/scene.hpp"
#include "degen/survey/options.hpp"
#include "degen/survey/place.hpp"

namespace degen::detail {

inline bool is_2d_laser(const sim::Sensor& sensor) { return sensor.rays.row(2).isZero(1e-6); }

/// A sensor on a site, with its landmarks. Threads may share one. The site must outlive it.
template <class = void>
class Surveyor {
 public:
  Surveyor(const Site& site, const SurveyOptions& options)
      : site_(SiteAccess::model(site)),
        is_ghost_(SiteAccess::ghosts(site)),
        sensor_(options.sensor),
        tilt_(options.tilt),
        is_2d_(is_2d_laser(options.sensor)),
        has_landmarks_(!options.landmarks.empty()) {
    require(sensor_.rays.cols() > 0 && all_finite(sensor_.rays.data(), sensor_.rays.size()) &&
                is_non_negative(sensor_.noise),
            "degen: the sensor needs finite rays, and a noise of 0 or more");
    require(is_non_negative(sensor_.min_range) && is_finite(sensor_.max_range) && sensor_.max_range > sensor_.min_range,
            "degen: the sensor's maximum range must be finite, and lie above its minimum");
    require(is_finite(options.height.value_or(0)), "degen: the height must be finite");
    require(is_finite(tilt_) && std::abs(tilt_) <= pi, "degen: the tilt must be within half a turn");
    require(is_2d_ || !site_.is_planar, "degen: the map is a 2D floor plan, so it needs a 2D laser as its sensor");
    require(!is_2d_ || tilt_ == 0, "degen: a 2D laser is judged in its plane, so it cannot be tilted");
    require(is_non_negative(options.look_alike), "degen: look_alike must not be negative");
    thin_rays();
    bundle_rays();
    for (const Landmark& box : options.landmarks) {
      require(all_finite(box.centre) && all_finite(box.size) && is_finite(box.yaw) && box.size.minCoeff() > 0,
              "degen: a landmark must be finite, and its size positive");
      landmarks_.add_box(box.centre - box.size / 2, box.centre + box.size / 2, box.yaw);
    }
  }

  /// The sensor's pose, `height` above a vehicle's.
  [[nodiscard]] Eigen::Isometry3d mounted(const Eigen::Isometry3d& pose, double height) const {
    Eigen::Isometry3d sensor =
        make_pose(pose.linear() * so3_exp({0, tilt_, 0}), pose.translation() + height * Eigen::Vector3d::UnitZ());
    if (!site_.is_planar) return sensor;
    return make_pose(so3_exp({0, 0, std::atan2(sensor(1, 0), sensor(0, 0))}), sensor.translation());
  }

  /// One column a ray, in the sensor's frame; zeros for no return.
  [[nodiscard]] Eigen::Matrix3Xd sweep(const Eigen::Isometry3d& pose) const {
    Eigen::Matrix3Xd points = Eigen::Matrix3Xd::Zero(3, sensor_.rays.cols());
    for (std::size_t first = 0; first < bundled_.size(); first += max_lanes)
      cast_bundle(pose, &bundled_[first], points);
    return points;
  }

  [[nodiscard]] SurveyedPlace judge(const Eigen::Isometry3d& pose) const {
    Eigen::Matrix3Xd points = sweep(pose);
    SurveyedPlace place = verdict_on(points);
    if (is_2d_) side_with_majority(pose, place);
    place.pose = pose;
    place.unknown = place.degenerate() &&
                    (!site_.is_mapped(pose.translation()) ||
                     (close_holes(pose, points) && verdict_on(points).count(State::free) < place.count(State::free)));
    return place;
  }

  /// Those that a sweep at a pose has several returns of.
  [[nodiscard]] std::vector<Landmark> seen_of(const std::vector<Landmark>& landmarks,
                                              const Eigen::Isometry3d& pose) const {
    constexpr Eigen::Index least_returns = 3;
    const Eigen::Matrix3Xd points = pose * sweep(pose);
    std::vector<Landmark> seen;
    for (const Landmark& box : landmarks) {
      const double radius = box.size.head<2>().norm() / 2;
      if (((points.topRows<2>().colwise() - box.centre.head<2>()).colwise().norm().array() < radius).count() >=
          least_returns)
        seen.push_back(box);
    }
    return seen;
  }

 private:
  static constexpr Eigen::Index most_rays = 32'000;  ///< More show nothing new in a map with points a decimetre apart.
  static constexpr Eigen::Index fewest_columns = 900;  ///< That decimetre is one of these at 15 m.

  /// Leaves out whole columns of a spinning sensor, which keeps all its rings.
  void thin_rays() {
    const Eigen::Matrix3Xd& all = sensor_.rays;
    constexpr Eigen::Index most_beams = 256;
    Eigen::Index beams = 1;
    while (beams < std::min(most_beams, all.cols()) && std::abs(all(2, beams) - all(2, 0)) > 1e-9) ++beams;
    if (beams == most_beams) beams = 1;
    const Eigen::Index stride =
        std::max((all.cols() + most_rays - 1) / most_rays, beams > 1 ? all.cols() / beams / fewest_columns : 1);
    std::vector<Eigen::Index> kept;
    for (Eigen::Index i = 0; i < all.cols(); ++i) {
      if (i / beams % stride == 0) kept.push_back(i);
    }
    sensor_.rays = select(all, kept).colwise().normalized();
    Random random(0);
    noise_.resize(sensor_.rays.cols());
    for (double& error : noise_) error = random.normal(sensor_.noise);
  }

  /// The last ray is repeated to fill the last bundle.
  void bundle_rays() {
    bundled_.resize(sensor_.rays.cols());
    std::iota(bundled_.begin(), bundled_.end(), 0);
    const Eigen::Matrix3Xf rays = sensor_.rays.template cast<float>();
    order_in_groups(bundled_.begin(), bundled_.end(), max_lanes, [&](Eigen::Index i) { return rays.col(i); });
    bundled_.resize(padded(rays.cols()), bundled_.back());
  }

  /// Fills in the returns of the rays with these numbers.
  void cast_bundle(const Eigen::Isometry3d& pose, const Eigen::Index* numbers, Eigen::Matrix3Xd& points) const {
    const Eigen::Vector3d origin = pose.translation();
    std::array<Eigen::Vector3d, max_lanes> rays;
    std::array<double, max_lanes> ends{};  // The ranges without the map.
    RayBundle bundle{};
    for (int k = 0; k < max_lanes; ++k) {
      rays[k] = pose.linear().lazyProduct(sensor_.rays.col(numbers[k]));
      const std::optional<sim::Hit> landmark =
          has_landmarks_ ? landmarks_.cast(origin, rays[k], sensor_.max_range) : std::nullopt;
      ends[k] = landmark ? landmark->range : sensor_.max_range;
      bundle.range[k] = static_cast<float>(ends[k]);
      for (int axis = 0; axis < 3; ++axis) bundle.direction[axis][k] = static_cast<float>(rays[k][axis]);
    }
    const Eigen::Vector3f from = site_.local(origin);
    const auto is_solid = [this](std::uint32_t i) { return is_ghost_.empty() || !is_ghost_[i]; };
    site_.tree.cast(from, static_cast<float>(sensor_.min_range), bundle, is_solid, simd_);
    for (int k = 0; k < max_lanes; ++k) {
      const double range = bundle.range[k] < static_cast<float>(ends[k]) ? bundle.range[k] : ends[k];
      if (range >= sensor_.max_range ||
          (site_.area.is_stated() && site_.area.range_to_unknown(from.cast<double>(), rays[k], range) < range))
        continue;
      points.col(numbers[k]) = (range + noise_[numbers[k]]) * sensor_.rays.col(numbers[k]);
    }
  }

  [[nodiscard]] double range_to_unknown(const Eigen::Vector3d& origin, const Eigen::Vector3d& ray, double far) const {
    return site_.area.range_to_unknown(site_.local(origin).cast<double>(), ray, far);
  }

  /// A 2D laser has so few beams on a door frame that its verdict flickers. So the place is judged from around it too,
  /// and one of those verdicts takes its place if most of them disagree.
  void side_with_majority(const Eigen::Isometry3d& pose, SurveyedPlace& place) const {
    constexpr int others = 6;
    constexpr double shift = 0.05;       // Metres,
    constexpr double turn = 1 * degree;  // and radians: more than lies between two beams.
    Random random(0);
    std::vector<SurveyedPlace> dissent;
    for (int agreeing = 0; 2 * agreeing < others;) {
      const Eigen::Vector3d by = random.normals<3>();
      SurveyedPlace other =
          verdict_on(sweep(pose * se3_exp(make_twist({0, 0, turn * by.z()}, {shift * by.x(), shift * by.y(), 0}))));
      other.degenerate() == place.degenerate() ? void(++agreeing) : dissent.push_back(std::move(other));
      if (2 * static_cast<int>(dissent.size()) <= others) continue;
      place = dissent.front();
      return;
    }
  }

  /// Whether a ray has only slipped between two discs of a wall: one beside it meets something.
  [[nodiscard]] bool is_leak(const Eigen::Vector3d& origin, const Eigen::Vector3d& ray, double range) const {
    const Eigen::Vector3d aside = site_.spacing * ray.unitOrthogonal();
    const auto meets = [&](const Eigen::Vector3d& by) {
      return site_.cast(origin + by, ray, sensor_.min_range, range, is_ghost_) < range;
    };
    return meets(aside) || meets(-aside) || (!site_.is_planar && (meets(ray.cross(aside)) || meets(aside.cross(ray))));
  }

  /// Gives each ray that leaves the map a return where it does. Returns whether there was one.
  bool close_holes(const Eigen::Isometry3d& pose, Eigen::Matrix3Xd& points) const {
    bool has_hole = false;
    for (Eigen::Index i = 0; i < points.cols(); ++i) {
      if (!points.col(i).isZero(0)) continue;
      const double range = range_to_unknown(pose.translation(), pose.linear() * sensor_.rays.col(i), sensor_.max_range);
      if (range >= sensor_.max_range || is_leak(pose.translation(), pose.linear() * sensor_.rays.col(i), range))
        continue;
      points.col(i) = (range + noise_[i]) * sensor_.rays.col(i);
      has_hole = true;
    }
    return has_hole;
  }

  [[nodiscard]] SurveyedPlace verdict_on(const Eigen::Matrix3Xd& points) const {
    const auto place_of = [](const auto& report) {
      return SurveyedPlace{Eigen::Isometry3d::Identity(),
                           report.status,
                           {report.directions.begin(), report.directions.end()},
                           report.centroid};
    };
    if (is_2d_) return place_of(analyze(Eigen::Matrix2Xd(points.topRows<2>())));
    return place_of(analyze(points, {Eigen::Vector3d::Zero(), Viewpoint::single}));
  }

  const SiteModel& site_;
  const std::vector<bool>& is_ghost_;
  sim::Sensor sensor_;
  double tilt_;
  bool is_2d_;
  bool has_landmarks_;
  SimdPath simd_ = best_simd_path();
  sim::Scene landmarks_;
  std::vector<Eigen::Index> bundled_;  ///< The rays' numbers, so that each `max_lanes` in a row lie close together.
  std::vector<double> noise_;          ///< The same at each place, so that a verdict depends on the place alone.
};

}  // namespace degen::detail
