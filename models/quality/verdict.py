"""What is done about a record's faults: which channels go, and whether the record stays."""

from mudline.models.errors import InvalidInputError
from mudline.models.expansion import Expander
from mudline.models.quality.flags import Finding, FlagAction, FlagKind, QualityFlag

_REASONS_GIVEN = 3
_SUSPECT = "something suspect was counted as it came, so the damage may be wrong; see their flags"
# Of the faults that are kept. An offset leaves the damage right.
_CAVEATS: dict[FlagKind, str | None] = {
    "offset": None,
    "no_tilt": "a producing turbine shows no tilt, so the thrust is missed and the damage is far "
    "too low; if the accelerometers remove gravity or are filtered, declare includes_gravity: "
    "false or high_pass_hz",
}


class Verdict:
    """`expander` ignores the `excluded` rows. `bridged` are findings whose holes get filled."""

    def __init__(self, whole: Expander) -> None:
        self._whole = self.expander = whole
        self._sensors = whole.sensors
        self._fatal: list[Finding] = []
        self.findings: list[Finding] = []
        self.bridged: list[Finding] = []
        self.excluded: set[int] = set()
        self.rejection: str | None = None

    @property
    def excluded_channels(self) -> frozenset[str]:
        return self._channels(self.excluded)

    @property
    def has_doubts(self) -> bool:
        return any(self._action(each) in ("kept", "rejected") for each in self.findings)

    def act_on(self, findings: list[Finding]) -> None:
        self.findings += findings
        if fatal := [finding for finding in findings if finding.remedy == "reject"]:
            self._reject(fatal, "")
        faulty = [finding for finding in findings if finding.remedy == "exclude"]
        if faulty and (shortfall := self._try_without(faulty)):
            self.excluded |= {each.row for each in faulty if each.row is not None}
            fatal = [each for each in faulty if self._bears_on_damage(each)]
            self._reject(fatal, f"; the other sensors do not suffice: {shortfall}")
        doubtful = [finding for finding in findings if finding.remedy == "exclude_or_keep"]
        # With most channels affected, the few that are left would do worse than all of them.
        if doubtful and 3 * len({each.row for each in doubtful}) <= len(self._sensors):
            self._try_without(doubtful)

    def flags(self) -> tuple[QualityFlag, ...]:
        return tuple(
            QualityFlag(
                channel=None if finding.row is None else self._sensors[finding.row].channel,
                kind=finding.kind,
                detail=finding.detail,
                action=self._action(finding),
            )
            for finding in self.findings
        )

    def caveats(self) -> tuple[str, ...]:
        """In fixed words, so that the totals can count the records that have each."""
        kept = (each for each in self.findings if self._action(each) == "kept")
        texts = {_CAVEATS.get(each.kind, _SUSPECT) for each in kept if self._bears_on_damage(each)}
        return () if self.rejection else tuple(sorted(text for text in texts if text))

    def _try_without(self, findings: list[Finding]) -> str | None:
        """Exclude the findings' channels, or say why the rest would not do."""
        rows = self.excluded | {finding.row for finding in findings if finding.row is not None}
        try:
            self.expander = self._whole.without(self._channels(rows))
        except InvalidInputError as error:
            return str(error)
        self.excluded = rows
        return None

    def _reject(self, causes: list[Finding], ending: str) -> None:
        self._fatal += causes
        reasons = [
            each.detail if each.row is None else f"{self._sensors[each.row].channel}: {each.detail}"
            for each in causes[:_REASONS_GIVEN]
        ]
        if len(causes) > _REASONS_GIVEN:
            reasons.append(f"{len(causes) - _REASONS_GIVEN} more faults")
        self.rejection = self.rejection or "; ".join(reasons) + ending

    def _action(self, finding: Finding) -> FlagAction:
        if finding in self._fatal:
            return "rejected"
        if finding.row in self.excluded:
            return "excluded"
        bridged = finding.remedy == "exclude_or_keep" and finding in self.bridged
        return "repaired" if finding.remedy == "repair" or bridged else "kept"

    def _bears_on_damage(self, finding: Finding) -> bool:
        return finding.row is None or self._sensors[finding.row].estimates

    def _channels(self, rows: set[int]) -> frozenset[str]:
        return frozenset(self._sensors[row].channel for row in rows)
