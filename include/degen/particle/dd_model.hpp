#pragma once

#include <cstdint>

#include "degen/particle/detail/network.hpp"
#include "degen/particle/image.hpp"
#include "degen/particle/statistics.hpp"

namespace degen {
namespace detail {

inline constexpr std::int16_t dd_weights[] = {
#include "degen/particle/detail/dd_weights.inc"
};

}  // namespace detail

/// The paper's degeneracy detection model, scaled down, with its trained weights: four residual blocks, a transformer
/// encoder and a two-class head over the particle image. Make one and keep it; detect() is safe on any thread.
class DdModel {
 public:
  /// Metres across its picture. At the paper's 10 m, 128 pixels could not show the shape of a cloud of centimetres.
  static constexpr double canvas = 3.2;

  DdModel() : DdModel(detail::WeightReader(detail::dd_weights)) {}

  /// The score is the probability of degeneracy, and serves as the strategy's level. Trained on 30 to 100 particles.
  [[nodiscard]] ParticleDetection detect(const PointView& poses) const {
    if (detail::usable_particles(poses).size() < 3) return {};
    const Eigen::MatrixXf rows = particle_image(poses, {canvas}).transpose();
    detail::FeatureMap map =
        detail::max_pool(stem_({Eigen::MatrixXf::Map(rows.data(), 1, rows.size()), static_cast<int>(rows.cols())}));
    map.values = detail::relu(map.values);
    for (const detail::ResidualBlock& block : blocks_) map = block(map);
    const Eigen::MatrixXf tokens = encoder_(embedding_(map.values) + positions_);
    const double probability = detail::softmax_of_columns(head_(tokens.rowwise().mean()))(1);
    return {Status::ok, probability > 0.5, probability};
  }

 private:
  explicit DdModel(detail::WeightReader reader)
      : stem_(reader, 1, 8, 7, 2),
        blocks_{{reader, 8, 8, 1}, {reader, 8, 12, 2}, {reader, 12, 16, 2}, {reader, 16, 24, 2}},
        embedding_(reader, 24, 24),
        positions_(reader.take(24, 16)),
        encoder_(reader, 24),
        head_(reader, 24, 2) {}

  detail::Convolution stem_;
  detail::ResidualBlock blocks_[4];
  detail::Linear embedding_;
  Eigen::MatrixXf positions_;
  detail::EncoderLayer encoder_;
  detail::Linear head_;
};

}  // namespace degen
