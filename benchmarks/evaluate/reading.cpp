// How reading grows with the file, in time and in memory, beside reading its bytes. Prints the table of
// docs/results.md.

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <degen/core/random.hpp>
#include <degen/io/recording.hpp>
#include <degen/io/write_pcd.hpp>
#include <functional>
#include <memory>

namespace reading {

struct Cost {
  double seconds = 1e300;
  double megabytes = 0;
};

/// The best of three runs, each in a process of its own so that its peak memory is its own.
Cost measure(const std::function<bool()>& job) {
  Cost cost;
  for (int run = 0; run < 3; ++run) {
    const auto start = std::chrono::steady_clock::now();
    const pid_t child = fork();
    if (child == 0) _exit(job() ? 0 : 1);
    int status = 0;
    rusage usage{};
    if (wait4(child, &status, 0, &usage) < 0 || status != 0) throw std::runtime_error("a reader failed");
    cost.seconds =
        std::min(cost.seconds, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    cost.megabytes = static_cast<double>(usage.ru_maxrss) / 1e3;
  }
  return cost;
}

void write_sample(const std::filesystem::path& path, Eigen::Index count) {
  degen::detail::Random random(1);
  Eigen::Matrix3Xf points(3, count);
  for (Eigen::Index i = 0; i < points.size(); ++i) points(i) = static_cast<float>(random.uniform(-50, 50));
  if (path.extension() == ".pcd") return degen::write_pcd(path, points);
  std::ofstream out(path, std::ios::binary);
  if (path.extension() == ".ply") {
    out << "ply\nformat binary_little_endian 1.0\nelement vertex " << count
        << "\nproperty float x\nproperty float y\nproperty float z\nend_header\n";
    out.write(reinterpret_cast<const char*>(points.data()), 4 * points.size());
    return;
  }
  for (Eigen::Index i = 0; i < points.size(); ++i)
    out << std::lround(points(i)) << '.' << 100 + i % 900 << (i % 3 < 2 ? ',' : '\n');
}

void print_row(const std::string& extension, Eigen::Index count) {
  const auto path = std::filesystem::temp_directory_path() / ("degen-" + std::to_string(getpid()) + extension);
  write_sample(path, count);
  const auto size = static_cast<std::streamsize>(std::filesystem::file_size(path));
  const Cost bytes = measure([&] {
    const std::unique_ptr<char[]> buffer(new char[size]);
    return std::ifstream(path, std::ios::binary).read(buffer.get(), size).good();
  });
  const Cost ours = measure([&] { return degen::read_cloud(path).points.cols() == count; });
  std::filesystem::remove(path);
  std::printf("| %s | %ld million points | %.0f | %.1fx | %.0f |\n", extension.c_str(), count / 1'000'000,
              1e3 * ours.seconds, ours.seconds / bytes.seconds, ours.megabytes);
}

template <class... Values>
std::string packed(Values... values) {
  return (std::string(reinterpret_cast<const char*>(&values), sizeof values) + ...);
}

std::string sized(const std::string& bytes) { return packed(static_cast<std::uint32_t>(bytes.size())) + bytes; }

/// An MCAP of an Ouster's sweeps, with their times and intensities.
void write_recording(const std::filesystem::path& path, int sweeps) {
  constexpr std::uint32_t points = 64 * 1024;
  constexpr std::uint32_t step = 48;
  const auto record = [](char op, const std::string& body) { return packed(op, std::uint64_t{body.size()}) + body; };
  std::string cloud = packed(0, 0, 0) + sized("lidar") + packed(1, points, 5);
  for (const auto& [name, offset] : {std::pair("x", 0), {"y", 4}, {"z", 8}, {"intensity", 16}, {"t", 20}})
    cloud += sized(name) + packed(offset, offset == 20 ? '\6' : '\7', 1);
  cloud += packed('\0', step, 0) + sized(std::string(std::size_t{points} * step, '\x40')) + '\1';
  const std::string magic(degen::detail::Mcap::magic);
  const std::uint16_t id = 1;
  std::ofstream out(path, std::ios::binary);
  out << magic << record(3, packed(id) + sized("sensor_msgs/PointCloud2"))
      << record(4, packed(id, id) + sized("/points") + sized("ros1"));
  const std::string message = record(5, packed(id, 0, 0.0, 0.0) + cloud);
  for (int i = 0; i < sweeps; ++i) out << message;
  out << record(2, std::string(20, '\0')) << magic;
}

/// Against reading its bytes through a buffer of one message.
void print_recording_row(int sweeps) {
  const auto path = std::filesystem::temp_directory_path() / ("degen-" + std::to_string(getpid()) + ".mcap");
  write_recording(path, sweeps);
  const std::uintmax_t size = std::filesystem::file_size(path);
  const Cost bytes = measure([&] {
    std::string buffer(size / sweeps, '\0');
    std::ifstream file(path, std::ios::binary);
    while (file) file.read(buffer.data(), static_cast<std::streamsize>(buffer.size()));
    return file.eof();
  });
  const Cost ours = measure([&] {
    int count = 0;
    degen::Recording(path).read({"/points"}, [&](const degen::Message& message) {
      return (count += message.cloud.times.size() > 0 ? 1 : 0) > 0;
    });
    return count == sweeps;
  });
  std::filesystem::remove(path);
  std::printf("| .mcap | %.1f GB | %.0f | %.1fx | %.0f |\n", static_cast<double>(size) / 1e9, 1e3 * ours.seconds,
              ours.seconds / bytes.seconds, ours.megabytes);
}

}  // namespace reading

int main() try {
  std::printf("| file | size | ms | against reading its bytes into memory | peak MB |\n|---|---|---|---|---|\n");
  for (const int sweeps : {64, 640}) reading::print_recording_row(sweeps);
  for (const char* extension : {".pcd", ".ply", ".csv"}) {
    for (const Eigen::Index count : {1'000'000, 10'000'000}) reading::print_row(extension, count);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
