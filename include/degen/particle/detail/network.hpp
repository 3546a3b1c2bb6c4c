#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>

// The DD-Model's layers. training/model.py is their twin in PyTorch, and writes the weights in the order read here.

namespace degen::detail {

/// A column a pixel, row by row; a row a channel.
struct FeatureMap {
  Eigen::MatrixXf values;
  int side = 0;
};

/// Reads fixed-point weights, one matrix after another, each column by column.
class WeightReader {
 public:
  explicit WeightReader(const std::int16_t* first) : next_(first) {}

  Eigen::MatrixXf take(Eigen::Index rows, Eigen::Index columns = 1) {
    Eigen::MatrixXf matrix(rows, columns);
    for (Eigen::Index i = 0; i < matrix.size(); ++i) matrix(i) = static_cast<float>(*next_++) / 2048;
    return matrix;
  }

 private:
  const std::int16_t* next_;
};

struct Linear {
  Eigen::MatrixXf weights;
  Eigen::VectorXf bias;

  Linear(WeightReader& reader, int inputs, int outputs)
      : weights(reader.take(outputs, inputs)), bias(reader.take(outputs)) {}

  Eigen::MatrixXf operator()(const Eigen::MatrixXf& columns) const {
    Eigen::MatrixXf result = weights * columns;
    result.colwise() += bias;
    return result;
  }
};

inline Eigen::MatrixXf relu(const Eigen::MatrixXf& values) { return values.cwiseMax(0); }

/// A zero-padded convolution, with its batch normalisation folded in.
struct Convolution {
  Linear linear;
  int size;
  int stride;

  Convolution(WeightReader& reader, int inputs, int outputs, int kernel, int step)
      : linear(reader, inputs * kernel * kernel, outputs), size(kernel), stride(step) {}

  FeatureMap operator()(const FeatureMap& input) const {
    const int side = input.side / stride;
    const Eigen::Index channels = input.values.rows();
    Eigen::MatrixXf windows = Eigen::MatrixXf::Zero(linear.weights.cols(), Eigen::Index{side} * side);
    for (int pixel = 0; pixel < side * side; ++pixel) {
      const int left = pixel % side * stride - size / 2;
      const int first = std::max(left, 0);
      const int count = std::min(left + size, input.side) - first;
      for (int row = 0; row < size; ++row) {
        const int y = pixel / side * stride - size / 2 + row;
        if (y < 0 || y >= input.side) continue;
        std::copy_n(&input.values(0, y * input.side + first), count * channels,
                    &windows((row * size + first - left) * channels, pixel));
      }
    }
    return {linear(windows), side};
  }
};

inline FeatureMap max_pool(const FeatureMap& input) {
  const int side = input.side / 2;
  FeatureMap output{Eigen::MatrixXf(input.values.rows(), side * side), side};
  for (int pixel = 0; pixel < side * side; ++pixel) {
    const int top = 2 * (pixel / side * input.side + pixel % side);
    output.values.col(pixel) =
        input.values.middleCols(top, 2).cwiseMax(input.values.middleCols(top + input.side, 2)).rowwise().maxCoeff();
  }
  return output;
}

struct ResidualBlock {
  Convolution first;
  Convolution second;
  Convolution shortcut;

  ResidualBlock(WeightReader& reader, int inputs, int outputs, int stride)
      : first(reader, inputs, outputs, 3, stride),
        second(reader, outputs, outputs, 3, 1),
        shortcut(reader, inputs, outputs, 1, stride) {}

  FeatureMap operator()(const FeatureMap& input) const {
    const FeatureMap inner = first(input);
    return {relu(second({relu(inner.values), inner.side}).values + shortcut(input).values), inner.side};
  }
};

struct LayerNorm {
  Eigen::VectorXf gain;
  Eigen::VectorXf bias;

  LayerNorm(WeightReader& reader, int width) : gain(reader.take(width)), bias(reader.take(width)) {}

  Eigen::MatrixXf operator()(Eigen::MatrixXf tokens) const {
    for (Eigen::Index i = 0; i < tokens.cols(); ++i) {
      const Eigen::VectorXf centred = tokens.col(i).array() - tokens.col(i).mean();
      tokens.col(i) =
          centred.cwiseProduct(gain) / std::sqrt(centred.squaredNorm() / static_cast<float>(centred.size()) + 1e-5F) +
          bias;
    }
    return tokens;
  }
};

inline Eigen::MatrixXf softmax_of_columns(Eigen::MatrixXf scores) {
  for (Eigen::Index i = 0; i < scores.cols(); ++i) {
    scores.col(i) = (scores.col(i).array() - scores.col(i).maxCoeff()).exp();
    scores.col(i) /= scores.col(i).sum();
  }
  return scores;
}

/// PyTorch's TransformerEncoderLayer with two heads: attention, then a feed-forward net, each added and normalised.
struct EncoderLayer {
  Linear queries_keys_values;
  Linear mix;
  LayerNorm first_norm;
  Linear widen;
  Linear narrow;
  LayerNorm second_norm;

  EncoderLayer(WeightReader& reader, int width)
      : queries_keys_values(reader, width, 3 * width),
        mix(reader, width, width),
        first_norm(reader, width),
        widen(reader, width, 2 * width),
        narrow(reader, 2 * width, width),
        second_norm(reader, width) {}

  Eigen::MatrixXf operator()(const Eigen::MatrixXf& tokens) const {
    const Eigen::MatrixXf all = queries_keys_values(tokens);
    const Eigen::Index size = tokens.rows() / 2;
    Eigen::MatrixXf attended(tokens.rows(), tokens.cols());
    for (Eigen::Index head = 0; head < 2; ++head) {
      const auto part = [&](Eigen::Index which) -> Eigen::MatrixXf {
        return all.middleRows((2 * which + head) * size, size);
      };
      const Eigen::MatrixXf keys = part(1).transpose() / std::sqrt(static_cast<float>(size));
      attended.middleRows(head * size, size) = Eigen::MatrixXf(part(2) * softmax_of_columns(keys * part(0)));
    }
    const Eigen::MatrixXf mixed = first_norm(tokens + mix(attended));
    return second_norm(mixed + narrow(relu(widen(mixed))));
  }
};

}  // namespace degen::detail
