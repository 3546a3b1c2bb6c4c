#include <degen/io/read_gnss.hpp>
#include <degen/io/read_imu.hpp>
#include <degen/io/recording.hpp>
#include <degen/io/scan_times.hpp>
#include <degen/run/detail/aid_stream.hpp>
#include <degen/run/sweep.hpp>

#include "support/files.hpp"

namespace testing {

TEST_CASE("a header's known names count beside an unknown one", "[io]") {
  Scratch scratch;
  const auto imu = degen::read_imu(scratch.write("a.csv", "sec,ax,ay,az,gx,gy,gz,temp\n0.01,1,2,3,4,5,6,20\n"));
  CHECK(imu[0].acceleration == Vector3d(1, 2, 3));
  CHECK(imu[0].angular_velocity == Vector3d(4, 5, 6));
  CHECK(degen::read_imu(scratch.write("b.csv", "t,ax,ay,az,p,q,r\n0,1,2,3,4,5,6\n"))[0].angular_velocity.x() == 4);
  CHECK_THROWS_AS(degen::read_imu(scratch.write("c.csv", "t,ax,ay,az,temp,p,q,r\n0,1,2,3,20,4,5,6\n")),
                  degen::ReadError);
  const auto fixes = degen::read_gnss(scratch.write("d.csv", "utc,lon,lat,h\n5,11.5,48.1,520\n"));
  CHECK(fixes[0].latitude == 48.1);
  CHECK(fixes[0].altitude == 520);
  const auto prior = degen::read_trajectory(scratch.write("e.csv", "sec,x,y,z,qw,qx,qy,qz\n5,1,2,3,1,0,0,0\n"));
  CHECK(prior.poses[0].linear().isIdentity());
}

TEST_CASE("a log that is cut anywhere in its last line gives the lines before", "[io]") {
  Scratch scratch;
  std::string text;
  for (int i = 0; i < 5; ++i) text += "0.0" + std::to_string(i) + ",0.10,0.20,0.30,0.00,0.00,-9.81\n";
  for (std::size_t cut = 0; cut < 36; ++cut) {
    const auto samples = degen::read_imu(scratch.write("a.csv", text.substr(0, text.size() - cut)));
    CHECK(samples.size() == (cut < 2 ? 5 : 4));
    CHECK(samples.back().acceleration.z() == -9.81);
  }
}

TEST_CASE("an IMU that is stamped in bursts keeps its unit", "[io]") {
  Scratch scratch;
  std::string text;
  for (long long i = 0; i < 400; ++i) text += std::to_string(i / 8 * 40'000'000 + i % 8 * 20'000) + ",0,0,0,0,0,9.8\n";
  CHECK(degen::read_imu(scratch.write("a.csv", text)).back().time == Approx(1.96).margin(0.001));
}

TEST_CASE("a list of times may have dates, counts and names", "[io]") {
  Scratch scratch;
  const std::vector<std::filesystem::path> files{scratch.folder / "data/0.bin", scratch.folder / "data/1.bin"};
  for (const char* text :
       {"2024-02-29 23:59:59.95\n2024-03-01T00:00:00.05Z\n", "1709251199.95 0\n1709251200.05 1\n",
        "n,t,file\n7,1709251199.95,0.bin\n8,1709251200.05,1.bin\n", "1709251199 950000000\n1709251200 50000000\n"}) {
    static_cast<void>(scratch.write("timestamps.txt", text));
    const std::vector<double> times = degen::read_scan_times(files).times;
    REQUIRE(times.size() == 2);
    CHECK(times[0] - 1709251199 == Approx(0.95).margin(1e-5));
    CHECK(times[1] - times[0] == Approx(0.1).margin(1e-5));
  }
}

TEST_CASE("a sweep's times span it whole, whatever the shape of its rows", "[io]") {
  for (const int columns : {512, 1024, 1025, 1800, 2048}) {
    for (const int rings : {16, 64, 128}) {
      degen::Cloud cloud;
      cloud.points = Matrix3Xd::Ones(3, Eigen::Index{rings} * columns);
      cloud.times = Eigen::VectorXd::LinSpaced(columns, 0, 1e8).replicate(rings, 1);
      CHECK(degen::sweep_timing(cloud).duration.value_or(0) == Approx(0.1));
    }
  }
}

TEST_CASE("microseconds past the hour are no date", "[io]") {
  degen::Cloud cloud;
  cloud.points = Matrix3Xd::Ones(3, 100);
  cloud.times = Eigen::VectorXd::LinSpaced(100, 1.8e9, 1.8e9 + 1e5);
  CHECK_FALSE(degen::sweep_timing(cloud).middle);
  CHECK(degen::middle_of_sweep(cloud, 7200 + 1800) == Approx(9000.05).epsilon(0).margin(1e-6));
}

TEST_CASE("a cloud's 64-bit times are read, in CDR and in CDR2", "[io]") {
  for (const bool is_cdr2 : {false, true}) {
    std::string bytes{0, is_cdr2 ? '\7' : '\1', 0, 0};
    const auto put = [&](std::initializer_list<std::uint32_t> words) {
      for (const std::uint32_t word : words) bytes.append(reinterpret_cast<const char*>(&word), 4);
    };
    put({5, 0, 1, 0, 1, 1});  // The header, the height and the width.
    if (is_cdr2) put({84});
    put({4, 2, 'x', 0, 7, 1, 2, 'y', 4, 7, 1, 2, 'z', 8, 7, 1, 2, 't', 12, 10, 1});
    put({0, 20, 20, 20, 0x3F800000, 0, 0, 3, 1, 1});
    degen::Message message;
    message.kind = degen::TopicKind::cloud;
    degen::detail::decode(degen::detail::Wire::cdr(bytes), "sensor_msgs/msg/PointCloud2", message);
    CHECK(message.cloud.points(0, 0) == 1);
    CHECK(message.cloud.times[0] == 4294967296.0 + 3);
  }
}

TEST_CASE("an lz4 block that is cut short gives its start", "[io]") {
  Random random(3);
  std::string text;
  while (text.size() < 30'000) text += std::to_string(random.next() % 300) + " metres, ";
  std::string packed(LZ4F_compressFrameBound(text.size(), nullptr), 0);
  packed.resize(LZ4F_compressFrame(packed.data(), packed.size(), text.data(), text.size(), nullptr));
  degen::detail::Decompressor decompressor;
  for (std::size_t kept = packed.size() / 2; kept < packed.size(); kept += 97) {
    const std::string_view start = decompressor.unpack("lz4", std::string_view(packed).substr(0, kept), text.size());
    CHECK(start.size() > text.size() * 4 / 10);
    CHECK(text.substr(0, start.size()) == start);
  }
}

TEST_CASE("an aid is read only just ahead, and past a wild stamp", "[io]") {
  int read = 0;
  const auto source = [&] { return std::optional(degen::TimedPose{++read == 900 ? 1e9 : 0.01 * read}); };
  degen::detail::AidStream<degen::TimedPose> stream(source, {}, 0);
  std::vector<degen::TimedPose> taken;
  stream.take(5.005, 10.005, taken);
  CHECK(taken.front().time == Approx(5));
  CHECK(taken.back().time == Approx(10.01));
  CHECK(taken.size() == 501);
  CHECK(read < 1050);
}

}  // namespace testing
