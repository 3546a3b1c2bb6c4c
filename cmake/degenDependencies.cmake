# Finds Eigen and nanoflann, for this build and for the installed package. Sets DEGEN_MISSING to a message on failure.
set(DEGEN_MISSING "")

# No version is asked for: Eigen's package would refuse a newer major one.
if(NOT TARGET Eigen3::Eigen)
  find_package(Eigen3 QUIET NO_MODULE)
endif()
if(NOT TARGET Eigen3::Eigen)
  set(DEGEN_MISSING "degen needs Eigen 3.3.7 or later (Debian and Ubuntu: libeigen3-dev)")
endif()

if(NOT TARGET nanoflann::nanoflann)
  find_package(nanoflann QUIET)
endif()
if(NOT TARGET nanoflann::nanoflann)
  set(DEGEN_MISSING "degen needs nanoflann 1.4 or later (Debian and Ubuntu: libnanoflann-dev)")
endif()
