<settings>
  <mirrors>
    <!-- Some plugins add repositories of their own, and a build must not depend on those. -->
    <mirror>
      <id>central-only</id>
      <mirrorOf>*,!central</mirrorOf>
      <url>file:///nonexistent</url>
    </mirror>
  </mirrors>
</settings>
