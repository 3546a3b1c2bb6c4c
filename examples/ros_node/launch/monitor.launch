<launch>
  <arg name="cloud" default="" doc="A sensor_msgs/PointCloud2 topic"/>
  <arg name="livox" default="" doc="Or a topic of Livox's CustomMsg"/>
  <arg name="scan" default="" doc="Or a sensor_msgs/LaserScan topic"/>
  <arg name="odometry" default="" doc="The nav_msgs/Odometry topic of your SLAM system, if you want its covariance"/>
  <arg name="min_range" default="0" doc="Metres within which the sensor sees the robot itself"/>
  <arg name="step_deviation" default="0.005" doc="Metres by which your SLAM system's step errs where every surface holds it"/>
  <arg name="timeout" default="1.5" doc="Seconds without a scan, after which nothing is known"/>
  <arg name="map" default="" doc="A point cloud or a map.yaml, in which to check your localisation"/>
  <arg name="map_frame" default="map" doc="That map's frame in tf"/>
  <arg name="base_frame" default="base_link" doc="The frame whose pose in the map is published"/>
  <arg name="wheels_frame" default="" doc="The fixed frame of an odometry that does not use this LiDAR, such as odom"/>
  <arg name="start_error" default="1" doc="Metres by which your first pose in the map may be off"/>
  <arg name="tolerance" default="0.5" doc="Metres of error bound, above which it warns"/>
  <arg name="rviz" default="false"/>
  <arg name="fixed_frame" default="base_link" doc="RViz's. Without tf, give the scan's own"/>

  <node pkg="degen_ros" type="degen_monitor" name="degen_monitor" output="screen">
    <remap if="$(eval cloud != '')" from="~cloud" to="$(arg cloud)"/>
    <remap if="$(eval livox != '')" from="~livox" to="$(arg livox)"/>
    <remap if="$(eval scan != '')" from="~scan" to="$(arg scan)"/>
    <remap if="$(eval odometry != '')" from="~odometry" to="$(arg odometry)"/>
    <param name="min_range" type="double" value="$(arg min_range)"/>
    <param name="step_deviation" type="double" value="$(arg step_deviation)"/>
    <param name="timeout" type="double" value="$(arg timeout)"/>
    <param name="map" type="str" value="$(arg map)"/>
    <param name="map_frame" type="str" value="$(arg map_frame)"/>
    <param name="base_frame" type="str" value="$(arg base_frame)"/>
    <param name="wheels_frame" type="str" value="$(arg wheels_frame)"/>
    <param name="start_error" type="double" value="$(arg start_error)"/>
    <param name="tolerance" type="double" value="$(arg tolerance)"/>
  </node>

  <node if="$(arg rviz)" pkg="rviz" type="rviz" name="degen_rviz" args="-d $(dirname)/monitor.rviz -f $(arg fixed_frame)">
    <remap if="$(eval cloud != '')" from="degen_monitor/cloud" to="$(arg cloud)"/>
    <remap if="$(eval scan != '')" from="degen_monitor/scan" to="$(arg scan)"/>
  </node>
</launch>
