"""Gather what a page tells of the save that led to it, and what the log tells of the latest ones."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

from slabwatch.errors import SlabwatchError
from slabwatch.languages.reasons import tone
from slabwatch.store.archived import is_archived
from slabwatch.store.receipts import Receipt, UndoForm, find_receipt, is_undone, latest_receipts

if TYPE_CHECKING:
    from slabwatch.web.request_context import RequestContext

NOTHING = "nothing"  # in an address, in place of a receipt's id, if a form has changed nothing
LISTED_SAVES = 10


@dataclass(frozen=True)
class PastSave:
    receipt: Receipt
    is_undone: bool
    undo_address: str  # empty if this reader cannot take it back


def named_save(ctx: "RequestContext") -> PastSave | None:
    """Return the save that this request has made, or that its address names, if the reader may save."""
    receipt = ctx.receipt
    receipt_id = ctx.request.query_params.get("saved")
    if receipt_id and ctx.request.method == "GET" and ctx.may("write"):
        with suppress(SlabwatchError):  # the page itself tells what is wrong with the store
            receipt = find_receipt(ctx.receipts_folder, receipt_id)
    if receipt is None:
        return None
    return _past_save(ctx, receipt)


def latest_saves(ctx: "RequestContext") -> list[PastSave]:
    return [_past_save(ctx, receipt) for receipt in latest_receipts(ctx.folder, LISTED_SAVES)]


def _past_save(ctx: "RequestContext", receipt: Receipt) -> PastSave:
    undone = is_undone(ctx.receipts_folder, receipt)
    address = ""
    if receipt.undo and not undone and _may_send(ctx, receipt.undo):
        address = receipt.undo.address
        if not address.startswith("/"):
            address = ctx.home + address
    return PastSave(receipt, undone, address)


def _may_send(ctx: "RequestContext", undo: UndoForm) -> bool:
    if undo.needs_owner:
        return ctx.may("owner")
    return not is_archived(ctx.folder)


def verdicts_now(ctx: "RequestContext", receipt: Receipt) -> list[dict[str, Any]]:
    """Return the verdicts of the zones that a save touched, once its run has judged them."""
    if not receipt.zones:
        return []
    verdicts = [verdict for verdict in ctx.verdicts if verdict["zone"] in receipt.zones]
    return [verdict for verdict in verdicts if tone(verdict) != "outdated" and not verdict.get("replay")]


def next_visit_day(ctx: "RequestContext", verdicts: list[dict[str, Any]]) -> date | None:
    """Return the day of the next visit, if any of these zones waits for one and the dates are current."""
    is_waiting = any(verdict["status"] in ("not_ready", "unknown") for verdict in verdicts)
    if not is_waiting:
        return None
    run = ctx.last_result("run")
    if not run.get("visit") or run["as_of"] != verdicts[0]["as_of"]:
        return None
    return date.fromisoformat(run["visit"]["day"])
