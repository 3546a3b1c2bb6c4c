// Writes the tests' sample files into FOLDER/EXTENSION/, as the fuzzer's first corpus.

#include <filesystem>
#include <fstream>
#include <iostream>

#include "../support/sample_files.hpp"

int main(int argc, char** argv) try {
  if (argc != 2) return 2;
  for (const auto& [name, bytes] : testing::fuzz_seeds()) {
    std::string extension = name.substr(name.rfind('.') + 1);
    if (extension == "xyz" || extension == "pts") extension = "csv";
    std::filesystem::create_directories(std::filesystem::path(argv[1]) / extension);
    std::ofstream(std::filesystem::path(argv[1]) / extension / name, std::ios::binary) << bytes;
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
