#pragma once

#include <algorithm>
#include <degen/detect/planar.hpp>
#include <string>
#include <utility>
#include <vector>

#include "common/scans.hpp"
#include "packed_points.hpp"

// One scan, in the form that viewer.js and directions.js read.

namespace cli {

/// Shares 13 MB of points among the scans, so that a thousand stay under 20 MB with all else.
inline std::size_t points_for_each(std::size_t scans) {
  return std::clamp<std::size_t>(1'100'000 / scans, 100, 80'000);
}

inline Json rounded(const Eigen::Vector3d& v) { return to_json(Eigen::Vector3d((v * 1000).array().round() / 1000)); }

/// The direction is about the page's origin, which lies at `shift` in the file's frame.
inline Json direction_entry(const degen::Direction& direction, const Eigen::Vector3d& centroid,
                            const Eigen::Vector3d& shift) {
  const degen::Direction in_file{degen::adjoint(shift_by(shift)) * direction.twist, direction.strength,
                                 direction.state};
  Json entry{{"strength", direction.strength},
             {"state", to_string(direction.state)},
             {"text", degen::describe(in_file, centroid + shift)}};
  const degen::MotionAxis axis = degen::axis_of(direction, centroid);
  entry["axis"] = rounded(axis.along);
  if (axis.turns) entry["through"] = rounded(axis.through);
  if (direction.rests_on_one_witness()) entry["witness"] = rounded(direction.witness);
  return entry;
}

/// A scan with nothing to draw.
inline Json empty_entry(const std::string& name, const std::string& verdict) {
  Json entry = pack_points({}, {});
  entry.update({{"file", name}, {"verdict", verdict}, {"directions", Json::array()}});
  return entry;
}

inline ShownPoints choose_points(degen::Cloud cloud, const degen::Report& report, const degen::Surfaces& surfaces,
                                 std::size_t most) {
  const std::vector<Eigen::Index> kept = even_sample(cloud.points, most);
  ShownPoints shown = with_normals(degen::select(cloud.points, kept), surfaces);
  if (report.viewpoint == degen::Viewpoint::none) return shown;
  degen::ClassifyOptions options;
  options.up = cloud.viewpoint.linear().row(2);
  const Eigen::Isometry3d to_sensor(Eigen::Matrix3d(cloud.viewpoint.linear().transpose()));
  shown.classes = degen::classes_at(transformed(to_sensor, std::move(cloud.points)), kept, options);
  return shown;
}

template <class Report>
void add_directions_and_points(const Report& report, const degen::Surfaces& surfaces, ShownPoints shown,
                               const Eigen::Vector3d& shift, const MapLacks& lacks, Json& entry) {
  std::vector<Holders> holders;
  for (const degen::Direction& direction : report.directions) {
    if (report.status != degen::Status::ok) break;
    holders.emplace_back(direction, surfaces);
    add_missing_holders(holders.back(), surfaces, shown);
    entry["directions"].push_back(direction_entry(direction, report.centroid, shift));
  }
  entry.update(pack_points(shown, holders, lacks));
}

/// `report` and `surfaces` are about the sensor and along the cloud's axes. The sensor is at `cloud.viewpoint`.
inline Json scan_entry(const std::string& name, degen::Report report, degen::Surfaces surfaces, degen::Cloud cloud,
                       std::size_t most_points, const MapLacks& lacks = {}) {
  Eigen::Vector3d shift = cloud.viewpoint.translation();
  Json entry = empty_entry(name, on_one_line(transformed(shift_by(shift), report)));
  if (report.viewpoint == degen::Viewpoint::none && !lacks) {  // A map is shown about its middle.
    surfaces.points.colwise() -= report.centroid;
    shift += report.centroid;
    report = transformed(shift_by(-report.centroid), report);
  }
  cloud.points = transformed(shift_by(-shift), std::move(cloud.points));
  add_directions_and_points(report, surfaces, choose_points(std::move(cloud), report, surfaces, most_points), shift,
                            lacks, entry);
  return entry;
}

/// `beams` are the returns in the sensor's frame.
inline Json scan_entry(const std::string& name, const degen::PlanarReport& report, const Eigen::Matrix2Xd& beams,
                       std::size_t most_points, const MapLacks& lacks = {}) {
  Json entry = empty_entry(name, on_one_line(report));
  Eigen::Matrix3Xd points = Eigen::Matrix3Xd::Zero(3, beams.cols());
  points.topRows(2) = beams;
  const degen::Surfaces surfaces = degen::planar_surfaces(beams);
  add_directions_and_points(report, surfaces,
                            with_normals(degen::select(points, even_sample(points, most_points)), surfaces), {0, 0, 0},
                            lacks, entry);
  return entry;
}

}  // namespace cli
