#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "degen/core/types.hpp"

namespace degen::detail {

/// Packs the integer coordinates of a point's voxel, 21 bits each: voxels two million apart share a key.
inline std::uint64_t voxel_key(const Eigen::Vector3d& point, double inverse_size) {
  std::uint64_t key = 0;
  for (int k = 0; k < 3; ++k) {
    const double scaled = std::min(std::max(point[k] * inverse_size, -1e18), 1e18);
    const auto truncated = static_cast<std::int64_t>(scaled);
    const std::int64_t floor = truncated - (scaled < static_cast<double>(truncated) ? 1 : 0);
    key = (key << 21U) | (static_cast<std::uint64_t>(floor) & 0x1FFFFFU);
  }
  return key;
}

/// The key of the voxel that lies some voxels from another.
inline std::uint64_t key_beside(std::uint64_t key, int x, int y, int z) {
  const auto moved = [&](unsigned shift, int by) {
    return (((key >> shift) + static_cast<std::uint64_t>(by)) & 0x1FFFFFU) << shift;
  };
  return moved(42, x) | moved(21, y) | moved(0, z);
}

/// Calls search(key) for a point's voxel, and then for each other that could hold something nearer than the best so
/// far. `search` returns that squared distance. `side` is a voxel's, in metres. If all there is lies in one layer of
/// voxels, `is_one_layer` spares the others.
template <class Search>
void search_voxels_about(const Eigen::Vector3d& point, double side, const Search& search, bool is_one_layer = false) {
  const Eigen::Vector3d scaled = point / side;
  const std::uint64_t own_key = voxel_key(scaled, 1);
  double least2 = search(own_key);
  const double bound = std::sqrt(least2) / side;
  const Eigen::Vector3d inside = scaled - scaled.array().floor().matrix();
  const auto low = [&](int k) { return -static_cast<int>(bound + 1 - inside[k]); };
  const auto high = [&](int k) { return static_cast<int>(bound + inside[k]); };
  const auto gap2 = [&](int step, int k) {
    return step == 0 ? 0 : square(side * (step > 0 ? step - inside[k] : step + 1 - inside[k]));
  };
  const int lowest = is_one_layer ? 0 : low(2);
  const int highest = is_one_layer ? 0 : high(2);
  for (int x = low(0); x <= high(0); ++x) {
    for (int y = low(1); y <= high(1); ++y) {
      const double level_gap2 = gap2(x, 0) + gap2(y, 1);
      for (int z = lowest; z <= highest && level_gap2 < least2; ++z) {
        if ((x != 0 || y != 0 || z != 0) && level_gap2 + gap2(z, 2) < least2)
          least2 = search(key_beside(own_key, x, y, z));
      }
    }
  }
}

/// Numbers keys in the order that they first appear. Open addressing; keeps its memory when cleared.
class VoxelTable {
 public:
  void clear() {
    std::fill(slots_.begin(), slots_.end(), -1);
    keys_.clear();
  }

  [[nodiscard]] int size() const { return static_cast<int>(keys_.size()); }

  [[nodiscard]] std::uint64_t key(std::size_t number) const { return keys_[number]; }

  /// The key's number, or -1.
  [[nodiscard]] int find(std::uint64_t key) const { return slots_.empty() ? -1 : slots_[slot_of(key)]; }

  /// The key's number; a new key gets size() - 1.
  int insert(std::uint64_t key) {
    if (3 * keys_.size() >= slots_.size()) grow();
    int& slot = slots_[slot_of(key)];
    if (slot < 0) {
      slot = size();
      keys_.push_back(key);
    }
    return slot;
  }

  bool insert_new(std::uint64_t key) {
    const int before = size();
    return insert(key) == before;
  }

 private:
  [[nodiscard]] std::size_t slot_of(std::uint64_t key) const {
    const std::size_t mask = slots_.size() - 1;
    std::size_t slot = ((key ^ (key >> 29U)) * 0x9E3779B97F4A7C15ULL >> 32U) & mask;
    while (slots_[slot] >= 0 && keys_[slots_[slot]] != key) slot = (slot + 1) & mask;
    return slot;
  }

  void grow() {
    slots_.assign(std::max<std::size_t>(4096, 2 * slots_.size()), -1);
    for (int i = 0; i < size(); ++i) slots_[slot_of(keys_[i])] = i;
  }

  std::vector<int> slots_;
  std::vector<std::uint64_t> keys_;
};

}  // namespace degen::detail
