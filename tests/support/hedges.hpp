#pragma once

#include "support/testing.hpp"

namespace testing {

/// Two rows of bushes along x, which look much the same from every place between them.
class Hedges {
 public:
  explicit Hedges(std::uint64_t seed) : random_(seed) {
    for (int k = -20; k < 50; ++k) {
      for (const double y : {-2.5, 2.5})
        scene_.add_foliage({k + random_.uniform(), y, random_.uniform()}, random_.uniform(0.9, 1.3));
    }
  }

  /// With rays that do not repeat.
  Matrix3Xd sweep_at(const Isometry3d& pose, int rays) {
    sim::Sensor sensor = sim::mid360();
    sensor.rays.resize(3, rays);
    for (auto ray : sensor.rays.colwise())
      ray = Vector3d{random_.normal(1), random_.normal(1), random_.normal(0.3)}.normalized();
    return sim::simulate(scene_, sensor, pose, ++sweeps_).points;
  }

 private:
  sim::Random random_;
  sim::Scene scene_ = sim::field();
  std::uint64_t sweeps_ = 0;
};

}  // namespace testing
