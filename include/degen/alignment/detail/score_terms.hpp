#pragma once

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <vector>

#include "degen/alignment/detail/relief.hpp"
#include "degen/alignment/detail/residual_scale.hpp"
#include "degen/detect/detail/motion_space.hpp"
#include "degen/detect/detection.hpp"
#include "degen/geometry/detail/voxel_table.hpp"

namespace degen::detail {

/// A mark as a term of the score.
struct Term {
  Mark mark;
  Vector6d row;   ///< The derivative of its residual by the coordinates, less what is only noise in its normal.
  double width;   ///< Of its robust kernel, in metres.
  double weight;  ///< The witnesses that it counts as.
};

/// A sweep's marks as the terms of its score, in the coordinates of its verdict's directions.
///
/// Errors are shared, so a thousand marks on a floor say little more than thirty. Each direction gets that many
/// witnesses, which the marks share by the root of their leverage and by their range; and one object is no more than a
/// witness or two, however many marks it has.
template <class = void>
class ScoreTerms {
 public:
  explicit ScoreTerms(bool is_planar = false) : worth_(is_planar ? planar_worth : 1) {}

  /// `earlier_paint` is that of an earlier sweep, in its own frame.
  void take(const std::vector<Mark>& marks, const Report& verdict, const ResidualScale& scale, const Target& target,
            const Eigen::Isometry3d& pose, const std::vector<Mark>& earlier_paint = {}) {
    choose_directions(marks, verdict, target, pose);
    terms_.clear();
    has_paint_ = false;
    Matrix6d H = least_information * Matrix6d::Identity();
    for (const Mark& mark : marks) {
      if (mark.texture == Texture::paint && rides(mark, earlier_paint)) continue;
      const Term& term = terms_.emplace_back(Term{mark, row_of(mark), scale.width_for(mark), 0});
      add_outer(H, 1 / square(term.width), term.row);
      has_paint_ = has_paint_ || mark.texture == Texture::paint;
    }
    const Matrix6d inverse = H.inverse();
    double leverages = 0;
    double claims = 0;
    for (Term& term : terms_) {
      const double leverage = term.row.dot(inverse * term.row) / square(term.width);
      leverages += leverage;
      claims += term.weight = std::sqrt(leverage) * square(1 + term.mark.point.norm() / near_range);
    }
    const double per_claim = witnesses_a_direction * leverages / (claims + 1e-30);
    for (Term& term : terms_) term.weight = std::min(per_claim * term.weight, most_a_mark);
    share_among_objects(target.unit);
  }

  /// Twists as columns, each of which moves the surfaces by 1 m.
  [[nodiscard]] const Matrix6d& directions() const { return directions_; }

  /// 1 for each direction that gentle slopes hold.
  [[nodiscard]] const Vector6d& relief() const { return relief_; }

  [[nodiscard]] bool has_paint() const { return has_paint_; }

  /// About `count` terms that weigh as all do, drawn evenly by weight.
  void sample(int count, std::vector<Term>& drawn) const {
    double total = 0;
    for (const Term& term : terms_) total += term.weight;
    const double step = total / count;
    double gathered = step / 2;
    drawn.clear();
    for (const Term& term : terms_) {
      if (term.weight < step) gathered += term.weight;
      if (term.weight < step && gathered < step) continue;
      if (term.weight < step) gathered -= step;
      drawn.emplace_back(term).weight = std::max(term.weight, step);
    }
  }

 private:
  static constexpr double witnesses_a_direction = 30;  ///< A fit is then as sure as real ones turn out to be.
  static constexpr double most_a_mark = 0.7;           ///< Witnesses: one stray return is less than an object.
  static constexpr double most_an_object = 2;          ///< Witnesses: a small part of what holds a direction well.
  static constexpr double planar_worth = 2.5;          ///< A 2D scan sees of each object one exact line, and no leaves.
  static constexpr double near_range = 7;              ///< Metres. Farther things stay in view, and keep the attitude.
  static constexpr double object_size = 1.5;           ///< Metres: a person, a pillar, the back of a car.
  static constexpr double least_information = 1;  ///< Per square metre. It keeps a free direction's leverage finite.

  void choose_directions(const std::vector<Mark>& marks, const Report& verdict, const Target& target,
                         const Eigen::Isometry3d& pose) {
    directions_ = Detection(verdict).directions;
    for (int i = 0; i < 6; ++i) {
      const Direction& direction = verdict.directions[i];
      is_doubtful_[i] = direction.state == State::free || direction.strength < surely_held ? 1 : 0;
    }
    // A line on the road holds one of three free directions, which must then be one of the three.
    Matrix6d by_paint = Matrix6d::Zero();
    for (const Mark& mark : marks) {
      if (mark.texture == Texture::paint) add_outer(by_paint, 1, plane_row(mark.point, mark.normal));
    }
    if (!by_paint.isZero(0)) diagonalize(directions_, 0, verdict.count(State::free), by_paint);
    relief_ = is_doubtful_.isZero(0)
                  ? is_doubtful_
                  : relief_along(directions_ * is_doubtful_.asDiagonal(), marks, target, pose, !relief_.isZero(0));
  }

  /// Along a direction that little holds, the noise in a thousand normals would outweigh a door frame.
  [[nodiscard]] Vector6d row_of(const Mark& mark) const {
    Vector6d row = directions_.transpose() * plane_row(mark.point, mark.normal);
    if (mark.texture == Texture::paint) {
      for (int i = 0; i < 6; ++i) row[i] *= mark.faces(directions_.col(i)) ? is_doubtful_[i] : 0;
      return row;
    }
    const Vector6d on_relief = mark.texture == Texture::plane ? relief_ : Vector6d::Zero();
    const Vector6d weak = row.cwiseProduct((is_doubtful_ - on_relief).cwiseMax(0));
    return weak.isZero(0) || mark.faces(directions_ * weak.normalized()) ? row : Vector6d(row - weak);
  }

  /// An edge that an earlier sweep had at the same place in its own frame is the sensor's: where two beams differ in
  /// gain, or where it changes its gain with the range.
  static bool rides(const Mark& edge, const std::vector<Mark>& earlier) {
    constexpr double across = 0.06;  // Metres: the noise in an edge's place.
    constexpr double along = 0.25;   // Metres between two samples of one edge.
    return std::any_of(earlier.begin(), earlier.end(), [&](const Mark& other) {
      const Eigen::Vector3d offset = other.point - edge.point;
      return offset.squaredNorm() < square(along) && other.normal.dot(edge.normal) > 0 &&
             std::abs(offset.dot(edge.normal)) < across;
    });
  }

  /// An object is what faces one way within one voxel.
  void share_among_objects(double unit) {
    objects_.clear();
    object_weights_.clear();
    object_of_.clear();
    for (const Term& term : terms_) {
      int axis = 0;
      term.mark.normal.cwiseAbs().maxCoeff(&axis);
      const auto object =
          static_cast<std::size_t>(objects_.insert(3 * voxel_key(term.mark.point, 1 / (object_size * unit)) + axis));
      if (object == object_weights_.size()) object_weights_.push_back(0);
      object_weights_[object_of_.emplace_back(object)] += term.weight;
    }
    for (std::size_t i = 0; i < terms_.size(); ++i)
      terms_[i].weight *= worth_ * most_an_object / std::max(object_weights_[object_of_[i]], most_an_object);
  }

  double worth_;
  bool has_paint_ = false;
  Matrix6d directions_ = Matrix6d::Identity();
  Vector6d is_doubtful_ = Vector6d::Zero();
  Vector6d relief_ = Vector6d::Zero();
  std::vector<Term> terms_;
  VoxelTable objects_;
  std::vector<double> object_weights_;
  std::vector<std::size_t> object_of_;
};

}  // namespace degen::detail
