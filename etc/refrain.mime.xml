<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-refrain">
    <comment>refrain archive</comment>
    <generic-icon name="package-x-generic"/>
    <magic priority="60">
      <match type="big32" offset="0" value="0x8952464E"/>
    </magic>
    <glob pattern="*.rfn"/>
  </mime-type>
  <mime-type type="application/x-refrain-compressed-tar">
    <comment>Tar archive (refrain-compressed)</comment>
    <generic-icon name="package-x-generic"/>
    <sub-class-of type="application/x-refrain"/>
    <glob pattern="*.tar.rfn"/>
  </mime-type>
</mime-info>
