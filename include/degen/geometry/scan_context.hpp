#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "degen/core/point_view.hpp"
#include "degen/core/se3.hpp"
#include "degen/geometry/detail/kd_tree.hpp"

// Kim and Kim, "Scan Context: Egocentric Spatial Descriptor for Place Recognition within 3D Point Cloud Map".

namespace degen {

struct ScanContextOptions {
  Eigen::Vector3d up = Eigen::Vector3d::UnitZ();  ///< Against gravity, in the sensor's frame. May differ between scans.
  double max_range = 80;                          ///< Metres: the outer ring. Indoors, 20 tells places apart better.
  double base_depth = 2;                          ///< Metres below the sensor, from where heights count.
};

struct ScanContextMatch {
  std::size_t index = 0;                                       ///< In a ScanContextIndex.
  double distance = 1;                                         ///< From 0 for equal scans to 1.
  Eigen::Isometry3d rotation = Eigen::Isometry3d::Identity();  ///< Takes the query's points into the other's frame.
};

/// A place, as the greatest height in each bin of a polar grid about the sensor.
class ScanContext {
 public:
  static constexpr int rings = 20;
  static constexpr int sectors = 60;
  using Heights = Eigen::Matrix<float, rings, sectors>;
  using RingKey = Eigen::Matrix<float, rings, 1>;

  explicit ScanContext(const PointView& scan, const ScanContextOptions& options = {}) {
    detail::require(is_usable(options.up), "degen: the up vector must be finite and not zero");
    detail::require(detail::is_positive(options.max_range) && detail::is_finite(options.base_depth),
                    "degen: a Scan Context needs a positive max_range and a finite base_depth");
    const Eigen::Vector3d up = options.up.normalized();
    const Eigen::Vector3d ahead = up.unitOrthogonal();
    level_ << ahead, up.cross(ahead), up;
    detail::for_each_usable(scan, [&](Eigen::Index /*i*/, const Eigen::Vector3d& point) {
      const Eigen::Vector3d p = level_.transpose() * point;
      const double ring = std::hypot(p.x(), p.y()) / options.max_range * rings;
      if (ring >= rings || p.z() > options.max_range) return;
      const int sector = static_cast<int>((std::atan2(p.y(), p.x()) / (2 * detail::pi) + 1) * sectors) % sectors;
      float& height = heights_(static_cast<int>(ring), sector);
      height = std::max(height, static_cast<float>(std::max(p.z() + options.base_depth, 0.0)));
    });
  }

  [[nodiscard]] const Heights& heights() const { return heights_; }

  /// Each ring's mean, which no turn changes.
  [[nodiscard]] RingKey ring_key() const { return heights_.rowwise().mean(); }

  /// The mean cosine distance of the columns that both have, at the shift where it is least.
  [[nodiscard]] ScanContextMatch compare(const ScanContext& other) const {
    const Columns ours(heights_);
    const Columns theirs(other.heights_);
    ScanContextMatch best;
    int best_shift = 0;
    for (int shift = 0; shift < sectors; ++shift) {
      const float shared = shifted_dot(ours.filled.data(), theirs.filled.data(), 1, shift);
      const float cosines = shifted_dot(ours.units.data(), theirs.units.data(), rings, shift);
      const double distance = shared > 0 ? std::max(1 - cosines / shared, 0.0F) : 1;
      if (distance < best.distance) best_shift = shift;
      best.distance = std::min(best.distance, distance);
    }
    best.rotation.linear() =
        other.level_ * detail::so3_exp({0, 0, 2 * detail::pi * best_shift / sectors}) * level_.transpose();
    return best;
  }

 private:
  struct Columns {
    Heights units;
    Eigen::Matrix<float, sectors, 1> filled;

    explicit Columns(const Heights& heights) {
      for (int j = 0; j < sectors; ++j) {
        units.col(j) = heights.col(j).normalized();
        filled[j] = heights.col(j).maxCoeff() > 0 ? 1 : 0;
      }
    }
  };

  /// The sum over j of a's column j times b's column j + shift.
  static float shifted_dot(const float* a, const float* b, Eigen::Index rows, int shift) {
    const Eigen::Map<const Eigen::VectorXf> ours(a, rows * sectors);
    const Eigen::Map<const Eigen::VectorXf> theirs(b, rows * sectors);
    const Eigen::Index wrapped = rows * shift;
    const Eigen::Index rest = rows * sectors - wrapped;
    return ours.head(rest).dot(theirs.tail(rest)) + ours.tail(wrapped).dot(theirs.head(wrapped));
  }

  Heights heights_ = Heights::Zero();
  Eigen::Matrix3d level_;  ///< The grid's axes in the sensor's frame.
};

/// Places, found again by their ring keys.
class ScanContextIndex {
 public:
  /// Returns its index. Add a place only once the sensor has left it, or it is found at once.
  std::size_t add(const ScanContext& place) {
    places_.push_back(place);
    keys_.push_back(place.ring_key());
    if (size() >= in_tree() + most_outside + in_tree() / 16) tree_ = std::make_shared<const Tree>(keys_);
    return size() - 1;
  }

  [[nodiscard]] std::size_t size() const { return places_.size(); }
  [[nodiscard]] const ScanContext& operator[](std::size_t index) const { return places_.at(index); }

  /// Compares the query with the places whose ring keys are nearest. The best match comes first.
  [[nodiscard]] std::vector<ScanContextMatch> find(const ScanContext& query, std::size_t candidates = 50) const {
    std::vector<ScanContextMatch> matches;
    for (const auto& [distance2, index] : nearest_keys(query.ring_key(), std::min(candidates, size())))
      matches.emplace_back(query.compare(places_[index])).index = index;
    std::stable_sort(matches.begin(), matches.end(),
                     [](const auto& a, const auto& b) { return a.distance < b.distance; });
    return matches;
  }

 private:
  using Key = ScanContext::RingKey;

  static constexpr std::size_t most_outside = 64;  ///< Keys. So few are searched as fast without a tree.

  /// Never changed, so copies of the index share it.
  struct Tree {
    std::vector<Key> keys;
    detail::KdTree<Key> index;

    explicit Tree(std::vector<Key> all) : keys(std::move(all)), index(keys) {}
  };

  [[nodiscard]] std::size_t in_tree() const { return tree_ ? tree_->keys.size() : 0; }

  [[nodiscard]] std::vector<std::pair<float, std::size_t>> nearest_keys(const Key& key, std::size_t count) const {
    std::vector<std::uint32_t> indices(count);
    std::vector<float> distances2(count);
    indices.resize(tree_ && count > 0 ? tree_->index.nearest(key, count, indices.data(), distances2.data()) : 0);
    std::vector<std::pair<float, std::size_t>> found;
    for (std::size_t i = 0; i < indices.size(); ++i) found.emplace_back(distances2[i], indices[i]);
    for (std::size_t i = in_tree(); i < size(); ++i) found.emplace_back((keys_[i] - key).squaredNorm(), i);
    std::sort(found.begin(), found.end());
    found.resize(std::min(count, found.size()));
    return found;
  }

  std::vector<ScanContext> places_;
  std::vector<Key> keys_;
  std::shared_ptr<const Tree> tree_;
};

}  // namespace degen
