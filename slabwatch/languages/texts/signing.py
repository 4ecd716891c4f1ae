"""The English texts of signing, and signed records."""

TEXTS = {
    "title/sign": "Sign the record",
    "do/sign": "Sign",
    "field/signer_name": "Your full name",
    "field/signer": "Signing as",
    "field/record": "Record",
    "sign/explained": "Read the record first. Signing keeps this very PDF for good, and adds your name and "
    "the time.",
    "sign/signed": "Signed records",
    "signed/zone": "Signed record of {zone}, {day}",
    "signed/handover": "Signed hand-over of {part}, {day}",
    "signed/overtaken": "This record no longer holds. {now} {more}",
    "signed/now": "The verdict on {zone} is now: {status}.",
    "signed/newer": "There is a newer verdict on {zone}.",
    "signed/no_verdict": "There is no verdict on {zone} now.",
    "signed/later_readings": "The readings or the limits have changed since it was signed. The verdict is "
    "the same.",
    "signed/more": "Other areas in it that have changed: {count}.",
    "signed/as_signed": "Open it as it was signed (PDF)",
    "signed/present": "See the present verdict",
    "signed/older": "Earlier ones: {count}",
    "refused/record_changed": "The record has changed since this page was opened. Read the new one, and "
    "sign that.",
    "title/handover": "Hand over and sign",
    "blank/building": "The whole building",
}
