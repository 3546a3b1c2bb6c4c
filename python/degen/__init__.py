"""Tells a LiDAR SLAM system which motions a scan cannot pin down, and what to do about them.

    report = degen.analyze(points)
    print(report)  # free: translation along (1.00, 0.00, 0.00)

Points are N x 3 arrays in metres, poses are 4 x 4 arrays, and a twist is [rx ry rz tx ty tz].
"""
from . import _core, sim
from ._core import (
    AdaptiveVoxels, Analyzer, DbscanDetector, Guard, ImuOptions, Odometry, P2dDetector, Run, Site, SurveyOptions,
    advise_landmarks, analyze, analyze_2d, classify, damm_weights, describe, detect_chi_squared,
    detect_condition_number, detect_drpm, detect_p2d, detect_schur, detect_xicp, detect_zhang, downsample,
    neighbour_normals, p2d_factors, p2d_weights, point_to_plane, read_cloud, read_site, read_trajectory, se3_exp,
    se3_log, sensor_like, survey_grid, survey_route, sweep_at, write_trajectory,
)
from ._records import (
    Advice, BlindStretch, Calibration, Classification, Cloud, Correction, DataWarning, Detection, Direction, Fault,
    GridSurvey, Health, Landmark, MotionAxis, P2dFactors, PointClass, ReadError, Registration, Report, RouteSurvey,
    SourceHealth, SourceState, State, Status, Surfaces, SurveyedCell, SurveyedPlace, Sweep, System, Trajectory,
    WriteError,
)

__version__ = _core.version
__all__ = [
    "AdaptiveVoxels", "Advice", "Analyzer", "BlindStretch", "Calibration", "Classification", "Cloud", "Correction",
    "DataWarning", "DbscanDetector", "Detection", "Direction", "Fault", "GridSurvey", "Guard", "Health",
    "ImuOptions", "Landmark", "MotionAxis", "Odometry", "P2dDetector", "P2dFactors", "PointClass", "ReadError",
    "Registration", "Report", "RouteSurvey", "Run", "Site", "SourceHealth", "SourceState", "State", "Status",
    "Surfaces", "SurveyOptions", "SurveyedCell", "SurveyedPlace", "Sweep", "System", "Trajectory", "WriteError",
    "advise_landmarks", "analyze", "analyze_2d", "classify", "damm_weights", "describe", "detect_chi_squared",
    "detect_condition_number", "detect_drpm", "detect_p2d", "detect_schur", "detect_xicp", "detect_zhang",
    "downsample", "neighbour_normals", "p2d_factors", "p2d_weights", "point_to_plane", "read_cloud", "read_site",
    "read_trajectory", "se3_exp", "se3_log", "sensor_like", "sim", "survey_grid", "survey_route", "sweep_at",
    "write_trajectory",
]
