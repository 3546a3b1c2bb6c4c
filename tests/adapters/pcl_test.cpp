#include <pcl/io/pcd_io.h>
#include <pcl/point_types.h>

#include <degen/adapters/pcl.hpp>

#include "support/files.hpp"

namespace testing {

TEMPLATE_TEST_CASE("a PCL cloud is read in place", "[pcl]", pcl::PointXYZ, pcl::PointXYZI, pcl::PointXYZRGBNormal) {
  const sim::Scan scan = sim::simulate(sim::corridor());
  pcl::PointCloud<TestType> cloud;
  CHECK(degen::analyze(degen::pcl_points(cloud)).status == Status::too_few_points);
  cloud.resize(scan.points.cols());
  for (int i = 0; i < scan.points.cols(); ++i) cloud[i].getVector3fMap() = scan.points.col(i).cast<float>();
  const degen::PointView view = degen::pcl_points(cloud);
  cloud[9].x = static_cast<float>(not_a_number);
  const degen::Report report = degen::analyze(view);
  CHECK(report.points == scan.points.cols() - 1);
  check_verdict(report, scan.free_motions, scan.points);
}

TEST_CASE("PCL's normals are read in place", "[pcl]") {
  pcl::PointCloud<pcl::PointNormal> cloud(2, 1);
  cloud[1].getNormalVector3fMap() = Eigen::Vector3f(1, 2, 3);
  CHECK(degen::pcl_normals(cloud)[1] == Vector3d(1, 2, 3));
}

TEST_CASE("any number of a PCL point is viewed in place", "[pcl]") {
  pcl::PointCloud<pcl::PointXYZL> labelled(2, 1);
  pcl::PointCloud<pcl::PointXYZI> lit(2, 1);
  const degen::ScalarView labels = degen::pcl_values(labelled, &pcl::PointXYZL::label);
  labelled[1].label = 4'000'000'000;
  lit[1].intensity = 0.5;
  CHECK(labels[1] == 4e9);
  CHECK(degen::pcl_values(lit, &pcl::PointXYZI::intensity)[1] == 0.5);
  CHECK(degen::ScalarView(std::vector<std::int16_t>{1, -7})[1] == -7);
}

TEST_CASE("PCL reads our labelled PCD, and we read its compressed one", "[pcl]") {
  const Scratch scratch;
  const std::string path = (scratch.folder / "cloud.pcd").string();
  const Matrix3Xd points = sim::simulate(sim::room()).points;
  degen::PcdOptions options;
  options.viewpoint = pose_at(1, 2);
  options.labels.assign(points.cols(), 4);
  degen::write_pcd(path, points, options);
  pcl::PointCloud<pcl::PointXYZL> cloud;
  REQUIRE(pcl::io::loadPCDFile(path, cloud) == 0);
  CHECK(cloud.back().label == 4);
  CHECK(cloud.sensor_origin_.y() == 2);
  REQUIRE(pcl::io::savePCDFileBinaryCompressed(path, cloud) == 0);
  CHECK(gap(degen::read_cloud(path).points, points) < 1e-6);
}

}  // namespace testing
