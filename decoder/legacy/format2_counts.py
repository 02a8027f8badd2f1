"""How models of format 2 count a set whose phases are blurred: at several tempos near the path's."""

LEAST_SHARPNESS = 0.4


def periods_near(period_frames: float, frame_count: int) -> list[float]:
    return [period_frames * factor for factor in (1.25, 1, 0.8, 0.63) if 2 * period_frames * factor <= frame_count]
