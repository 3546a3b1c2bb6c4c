#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <optional>

#include "degen/core/types.hpp"

namespace degen::detail {

/// Some odometers count distance without its sign. Once the scene has shown that, this keeps which way the vehicle
/// goes, and settles it anew after each stop.
class TravelSense {
 public:
  [[nodiscard]] bool lacks_sign() const { return lacks_sign_; }

  /// Whether it has gone on from a stop, and the scene has not shown which way.
  [[nodiscard]] bool is_guessed() const { return lacks_sign_ && way_ > 0 && std::abs(evidence_) < convincing; }

  /// The shift that a claimed one stands for. After a stop that is the mean over both ways, by their odds.
  [[nodiscard]] Eigen::Vector3d signed_shift(const Eigen::Vector3d& claimed) const {
    if (!is_open()) return sense_ * claimed;
    return (mean_sense() * (way_ + claimed.norm()) - gone_) * forward_;
  }

  /// What the doubt about the way adds to that shift's covariance.
  [[nodiscard]] Eigen::Matrix3d covariance(const Eigen::Vector3d& claimed) const {
    const double variance = is_open() ? (1 - square(mean_sense())) * square(way_ + claimed.norm()) : 0;
    return variance * forward_ * forward_.transpose();
  }

  /// Takes a step as claimed and as handed out; as `held`, if the scene has held it, and else which way that leans.
  void add(const Eigen::Vector3d& claimed, const Eigen::Vector3d& taken, const std::optional<Eigen::Isometry3d>& held,
           const Eigen::Vector3d& leaning, double duration) {
    const double length = claimed.norm();
    const bool is_clear = length > least_step;
    if (is_clear) forward_ = claimed / length;
    if (is_open()) {
      const double ahead = held ? gone_ + held->translation().dot(forward_) : leaning.dot(forward_);
      evidence_ = (held ? kept : 1) * evidence_ + 2 * ahead * (way_ + length) / square(scatter);
      gone_ += taken.dot(forward_);
      sense_ = mean_sense() < 0 ? -1 : 1;
    } else if (held && is_clear) {
      const bool is_opposed = (held->translation() + sense_ * claimed).norm() < likeness * length;
      if ((held->translation() - sense_ * claimed).norm() < likeness * length) {
        agreements_ = std::min(agreements_ + 1, least_agreements);
        evidence_ += sense_;
      }
      oppositions_ = is_opposed && agreements_ == least_agreements ? oppositions_ + 1 : 0;
      if (oppositions_ == least_oppositions) turn_round();
    }
    way_ += length;
    if (lacks_sign_ && length < resting_speed * duration) way_ = gone_ = evidence_ = 0;
  }

 private:
  static constexpr double least_step = 0.03;     ///< Metres. A shorter one is mostly noise.
  static constexpr double resting_speed = 0.08;  ///< Metres a second. From less, a vehicle may go on either way.
  static constexpr double likeness = 0.4;        ///< Of a step, by which a fit may miss it.
  static constexpr int least_agreements = 5;     ///< Steps. An odometer that was never right is negated.
  static constexpr int least_oppositions = 2;    ///< Steps in a row. One may be a wrong fit.
  static constexpr double settled_way = 1;       ///< Metres after a stop. The map then no longer shows the way since.
  static constexpr double scatter = 0.15;        ///< Metres: of a fit to little, whose errors last for some sweeps.
  static constexpr double kept = 0.7;            ///< From fit to fit, as they share those errors.
  static constexpr double forward_lead = 3;      ///< Nats a metre: vehicles seldom back up far.
  static constexpr double convincing = 4.6;      ///< Nats: 99 %.

  [[nodiscard]] bool is_open() const { return lacks_sign_ && way_ < settled_way; }
  [[nodiscard]] double mean_sense() const { return std::tanh((evidence_ + forward_lead * way_) / 2); }

  void turn_round() {
    lacks_sign_ = true;
    sense_ = -sense_;
    evidence_ = convincing * sense_;
    oppositions_ = 0;
    way_ = settled_way;
  }

  bool lacks_sign_ = false;
  double sense_ = 1;
  int agreements_ = 0;
  int oppositions_ = 0;
  Eigen::Vector3d forward_ = Eigen::Vector3d::UnitX();

  // Since the last stop.
  double way_ = 0;       ///< Metres, as claimed.
  double gone_ = 0;      ///< Metres forward, as handed out.
  double evidence_ = 0;  ///< Nats for forward, against backward.
};

}  // namespace degen::detail
