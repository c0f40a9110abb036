import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { zip } from '../../../support/archives.ts';
import { war, WILDFLY_ENVIRONMENT, WILDFLY_HOME } from '../../../support/wildfly.ts';

const SOURCES = fileURLToPath(new URL('shop', import.meta.url));

const DATASOURCE = `<datasources xmlns="http://www.jboss.org/ironjacamar/schema">
    <datasource jndi-name="java:/ShopDS" pool-name="ShopDS">
        <connection-url>jdbc:h2:mem:shop</connection-url>
        <driver>driver.jar</driver>
    </datasource>
</datasources>`;

function jarOf(module) {
  const folder = join(WILDFLY_HOME, 'modules/system/layers/base', module, 'main');
  return join(
    folder,
    readdirSync(folder).find((name) => name.endsWith('.jar')),
  );
}

/** Compiles `shop/` into `folder`, and gives the means to pack it. */
export async function compileModules(folder) {
  const apis = ['servlet', 'ejb', 'annotation'].map((name) => jarOf(`jakarta/${name}/api`));
  const sources = readdirSync(SOURCES).map((name) => join(SOURCES, name));
  await execa('javac', ['-d', folder, '-cp', apis.join(':'), ...sources], { env: WILDFLY_ENVIRONMENT });
  const compiled = (name, prefix = '') => ({
    [`${prefix}shop/${name}.class`]: readFileSync(join(folder, 'shop', `${name}.class`)),
  });
  const webClass = (name) => compiled(name, 'WEB-INF/classes/');
  return {
    picky: (version) => war(version, { files: webClass('Picky') }),
    driver: () => readFileSync(jarOf('com/h2database/h2')),
    datasource: () => DATASOURCE,
    prices: (version) => zip({ ...compiled('Prices'), ...compiled('PricesBean'), 'version.txt': version }),
    shop: async () =>
      zip({
        'lib/api.jar': await zip(compiled('Prices')),
        'till.jar': await zip(compiled('Till')),
        'front.war': await zip(webClass('Front')),
      }),
    cart: () => zip({ ...webClass('Cart'), 'WEB-INF/web.xml': '<web-app><distributable/></web-app>' }),
  };
}
