<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-tdagzip">
    <comment>tdagzip archive</comment>
    <generic-icon name="package-x-generic"/>
    <magic priority="60">
      <match type="string" offset="0" value="\x89TDZ"/>
    </magic>
    <glob pattern="*.tdz"/>
  </mime-type>
  <mime-type type="application/x-tdagzip-compressed-tar">
    <comment>Tar archive (tdagzip-compressed)</comment>
    <sub-class-of type="application/x-tdagzip"/>
    <generic-icon name="package-x-generic"/>
    <!-- Version 2 of the format is a tar with an index. -->
    <magic priority="70">
      <match type="string" offset="0" value="\x89TDZ\x20" mask="0xfffffffff0"/>
    </magic>
    <glob pattern="*.tar.tdz"/>
  </mime-type>
</mime-info>
