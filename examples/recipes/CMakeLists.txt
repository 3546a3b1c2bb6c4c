# Each recipe checks its own result.
function(degen_add_recipe name)
  degen_add_checked_program(recipe.${name} ${name} ${name}.cpp ${ARGN})
endfunction()

degen_add_recipe(loam_gauss_newton)
degen_add_recipe(iterated_kalman)
degen_add_recipe(catch2_corridor degen_catch)
degen_add_recipe(ceres_problem Ceres::ceres)
degen_add_recipe(pcl_icp degen_pcl)
degen_add_recipe(ros_covariance degen_ros)
