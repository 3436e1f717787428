import numpy as np
from scipy.spatial.transform import Rotation


def tilted(x, y, pitch_deg, roll_deg):
    """What three axes read, in m/s², if x is raised by the pitch and y then rolled about it."""
    axes = Rotation.from_euler("YX", [-pitch_deg, roll_deg], degrees=True).as_matrix()
    return axes.T @ np.array([x, y, np.full(len(x), 9.80665)])
