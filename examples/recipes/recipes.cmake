# Each recipe is a program that checks its own result. NAME_needs lists its libraries.
set(degen_recipes kiss_icp small_gicp fast_lio factor_graph lio_sam ceres_problem pcl_icp ros_covariance)
set(ceres_problem_needs Ceres::ceres)
set(pcl_icp_needs degen_pcl)
set(ros_covariance_needs degen_ros)
