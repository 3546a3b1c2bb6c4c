# Each recipe is a program that checks its own result. NAME_needs lists its libraries.
set(degen_recipes loam_gauss_newton iterated_kalman ceres_problem pcl_icp ros_covariance)
set(ceres_problem_needs Ceres::ceres)
set(pcl_icp_needs degen_pcl)
set(ros_covariance_needs degen_ros)
