"""What the tool reads from the names of joints and from end nodes."""

from arm_harness import BENT, ArmTest
from arms import LOWER, UPPER, Arm, bent, tube
from gltf_maker import translation
from harness import main


def arm_with(*names, renamed=("upper", "lower")):
    """The extra joints form a chain inside the forearm, where only a name can tell them apart."""
    arm = Arm()
    arm.nodes[UPPER]["name"], arm.nodes[LOWER]["name"] = renamed
    joints = [UPPER, LOWER]
    for k, name in enumerate(names, 1):
        joints.append(arm.joint(name, joints[-1], [0, 0.25, 0], translation(0, -1 - k / 4, 0)))
    return arm.show("Arm", arm.add_skin(joints), arm.piece(tube()))


class Hints(ArmTest):
    def left_out(self, arm):
        self.bind(arm)
        line = next(line for line in self.report.splitlines() if line.startswith("left out"))
        return line.partition(": ")[2]

    def test_the_words_of_rigging_tools_mark_handles(self):
        for name in "handIK.l", "IKHand", "ik_hand_gun", "PoleTarget", "r-ARMCONTROL", "handslot":
            self.assertEqual(self.left_out(arm_with(name)), name)
        for name in "spike", "Tadpole", "script", "pinky", "Slotted", "指":
            self.assertEqual(self.left_out(arm_with(name)), "", name)

    def test_a_joint_that_carries_a_bone_stays_whatever_its_name(self):
        self.assertEqual(self.left_out(arm_with("IKLeg", "hoof")), "")
        self.assertEqual(self.left_out(arm_with("ik_root", "ik_foot")), "ik_root, ik_foot")

    def test_such_names_on_every_joint_mean_nothing(self):
        self.assertEqual(self.left_out(arm_with("c_ctrl", renamed=("a_ctrl", "b_ctrl"))), "")

    def test_rigify_deforms_with_its_def_bones_alone(self):
        arm = arm_with("ORG-hand", "palm", renamed=("DEF-upper", "DEF-lower"))
        self.assertEqual(self.left_out(arm), "ORG-hand, palm")

    def test_a_root_is_left_out_if_a_clip_slides_the_body_off_it(self):
        for name, height, expected in ("Root", 1.5, "Root"), ("Root", 1.001, ""), ("hips", 1.5, ""):
            arm = arm_with(renamed=(name, "lower"))
            arm.animate("translation", [0, 1], [(0, 1, 0), (0, height, 0)])
            arm.json["animations"][-1]["channels"][-1]["target"]["node"] = LOWER
            self.assertEqual(self.left_out(arm), expected, (name, height))

    def test_an_end_node_tells_where_a_last_bone_runs(self):
        """This bone runs back beside the upper one, and so takes the skin on that side."""
        rest = tube()
        vertex = min(range(len(rest)), key=lambda v: abs(rest[v][1] - 0.375) - rest[v][0])
        for name, share in ("lower_end", 1), ("LowerNub", 1), ("endpoint_light", 0):
            arm = arm_with()
            end = arm.add("nodes", {"name": name, "translation": [0.3, -0.9, 0]})
            arm.nodes[LOWER]["children"] = [end]
            found = self.pose(self.bind(arm), *BENT)[vertex]
            self.assert_points([found], [bent(rest[vertex], share)], 0.1)


if __name__ == "__main__":
    main()
