find_package(Eigen3 REQUIRED NO_MODULE)

menger_library(flow PUBLIC Menger::solvers PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)
target_compile_definitions(menger_flow PRIVATE EIGEN_NO_DEBUG)
