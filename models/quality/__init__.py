"""Quality checks: bad data is repaired, left out or rejected, and never counted as damage."""

from mudline.models.quality.flags import FlagKind, QualityFlag
from mudline.models.quality.screening import Screening, screen_record
from mudline.models.quality.stillness import expected_from

__all__ = ["FlagKind", "QualityFlag", "Screening", "expected_from", "screen_record"]
