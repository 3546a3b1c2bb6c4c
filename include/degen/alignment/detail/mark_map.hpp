#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "degen/alignment/detail/target.hpp"
#include "degen/geometry/detail/voxel_table.hpp"

namespace degen::detail {

/// Marks in voxels. They are floats, so the map's origin must lie near them. It keeps its memory when cleared.
template <class = void>
class MarkMap {
 public:
  [[nodiscard]] std::size_t size() const { return size_; }

  /// Metres: the side of a voxel.
  [[nodiscard]] double unit() const { return unit_; }

  void clear(double unit) {
    unit_ = unit;
    size_ = 0;
    is_one_layer_ = true;
    voxels_.clear();
    newest_.clear();
    blocks_.clear();
    faces_.clear();
  }

  /// The first sights of a place are kept, so that later sweeps are held to it and not to each other: a mark is left
  /// out where its like lies within `spacing` metres.
  void insert(const Mark& mark, double spacing, float way = 0) {
    const auto voxel = static_cast<std::size_t>(voxels_.insert(voxel_key(lifted(mark.point), 1 / unit_)));
    is_one_layer_ = is_one_layer_ && is_in_middle_layer(mark.point);
    if (voxel == newest_.size()) newest_.push_back(-1);
    Query query = query_for(mark, same_plane_cosine, true, {});
    query.face.seen_at = way;
    Nearest twin{static_cast<float>(square(spacing))};
    const int blocks = search(static_cast<int>(voxel), query, twin);
    if (twin.index >= 0) {
      faces_[twin.index].seen_at = way;
      refine(twin.index, query);
      return;
    }
    if (blocks == 0 || blocks_[newest_[voxel]].count == lanes) {
      if (blocks == most_blocks) return;
      blocks_.emplace_back().older = std::exchange(newest_[voxel], static_cast<int>(blocks_.size()));
      faces_.resize(lanes * blocks_.size());
    }
    Block& block = blocks_[newest_[voxel]];
    block.x[block.count] = query.point.x();
    block.y[block.count] = query.point.y();
    block.z[block.count] = query.point.z();
    faces_[lanes * newest_[voxel] + block.count++] = query.face;
    ++size_;
  }

  /// The number of the nearest mark within `reach` metres that could be the same surface, or -1.
  [[nodiscard]] int nearest(const Mark& mark, double reach, const Epoch& epoch = {}) const {
    const Query query = query_for(mark, same_surface_cosine, false, epoch);
    Nearest best{static_cast<float>(square(reach))};
    const auto search_voxel = [&](std::uint64_t key) {
      search(voxels_.find(key), query, best);
      return best.distance2;
    };
    search_voxels_about(lifted(mark.point), unit_, search_voxel, is_one_layer_ && is_in_middle_layer(mark.point));
    return best.index;
  }

  Mark operator[](int index) const {
    const Block& block = blocks_[index / lanes];
    const int lane = index % lanes;
    return {{block.x[lane], block.y[lane], block.z[lane]},
            faces_[index].normal.template cast<double>(),
            faces_[index].texture};
  }

  template <class Visit>
  void for_each(const Visit& visit) const {
    for (int block = 0; block < static_cast<int>(blocks_.size()); ++block) {
      for (int lane = 0; lane < blocks_[block].count; ++lane)
        visit((*this)[lanes * block + lane], faces_[lanes * block + lane].seen_at);
    }
  }

 private:
  static constexpr int lanes = 8;                      ///< Marks in a block, whose distances are taken at once.
  static constexpr int most_blocks = 8;                ///< In a voxel. It bounds the time of a search.
  static constexpr float same_plane_cosine = 0.9F;     ///< Normals within 26 degrees say the same.
  static constexpr float same_surface_cosine = 0.85F;  ///< Normals that differ by over 32 degrees are two surfaces'.
  static constexpr float rough_cosine = 0.5F;          ///< Rough normals of one surface lie within 60 degrees.
  static constexpr float nowhere = 1e15F;              ///< Where an empty lane lies.

  using Lanes = Eigen::Array<float, lanes, 1, Eigen::DontAlign>;

  /// The points stand apart from the normals, so that a search reads little memory.
  struct Block {
    Lanes x = Lanes::Constant(nowhere);
    Lanes y = Lanes::Zero();
    Lanes z = Lanes::Zero();
    int count = 0;
    int older = -1;
  };

  struct Face {
    Eigen::Vector3f normal;
    Texture texture;
    std::uint8_t sights = 1;
    float seen_at = 0;  ///< The way that the sensor had gone.
  };

  struct Query {
    Eigen::Vector3f point;
    Face face;
    float plane_cosine;
    bool wants_as_good;  ///< A rough mark does not stand for a plane.
    Epoch epoch;

    [[nodiscard]] bool accepts(const Face& other) const {
      if ((face.texture == Texture::paint) != (other.texture == Texture::paint)) return false;
      if (other.seen_at < epoch.from || other.seen_at >= epoch.to) return false;
      if (wants_as_good && other.texture > face.texture) return false;
      if (is_point_pair(face.texture, other.texture)) return true;
      const bool are_planes = face.texture == Texture::plane && other.texture == Texture::plane;
      return face.normal.dot(other.normal) > (are_planes ? plane_cosine : rough_cosine);
    }
  };

  struct Nearest {
    float distance2;
    int index = -1;
  };

  /// The voxels lie so that one layer holds all of a 2D scan.
  [[nodiscard]] Eigen::Vector3d lifted(const Eigen::Vector3d& point) const {
    return {point.x(), point.y(), point.z() + unit_ / 2};
  }

  [[nodiscard]] bool is_in_middle_layer(const Eigen::Vector3d& point) const { return std::abs(point.z()) < unit_ / 2; }

  static Query query_for(const Mark& mark, float plane_cosine, bool wants_as_good, const Epoch& epoch) {
    return {mark.point.cast<float>(), {mark.normal.cast<float>(), mark.texture}, plane_cosine, wants_as_good, epoch};
  }

  /// A plane becomes the mean of its first few sights. Leaves have no mean.
  void refine(int index, const Query& query) {
    Face& face = faces_[index];
    constexpr int most_sights = 8;  // Later ones would add more of the drift than they take of the noise.
    if (face.sights >= most_sights || face.texture != Texture::plane || query.face.texture != Texture::plane) return;
    const float gain = 1.0F / static_cast<float>(++face.sights);
    Block& block = blocks_[index / lanes];
    const int lane = index % lanes;
    block.x[lane] += gain * (query.point.x() - block.x[lane]);
    block.y[lane] += gain * (query.point.y() - block.y[lane]);
    block.z[lane] += gain * (query.point.z() - block.z[lane]);
    face.normal = (face.normal + gain * (query.face.normal - face.normal)).normalized();
  }

  /// Returns how many blocks the voxel has.
  int search(int voxel, const Query& query, Nearest& best) const {
    int count = 0;
    for (int at = voxel < 0 ? -1 : newest_[voxel]; at >= 0; at = blocks_[at].older, ++count) {
      const Block& block = blocks_[at];
      const Lanes distances2 = (block.x - query.point.x()).square() + (block.y - query.point.y()).square() +
                               (block.z - query.point.z()).square();
      if (distances2.minCoeff() >= best.distance2) continue;
      for (int lane = 0; lane < block.count; ++lane) {
        if (distances2[lane] < best.distance2 && query.accepts(faces_[lanes * at + lane]))
          best = {distances2[lane], lanes * at + lane};
      }
    }
    return count;
  }

  double unit_ = 1;
  std::size_t size_ = 0;
  bool is_one_layer_ = true;
  VoxelTable voxels_;
  std::vector<int> newest_;  ///< Each voxel's last block.
  std::vector<Block> blocks_;
  std::vector<Face> faces_;
};

}  // namespace degen::detail
