import js from '@eslint/js';
import vue from 'eslint-plugin-vue';
import globals from 'globals';
import typescript from 'typescript-eslint';

const kernels = 'src-device/kernels/assembly/**';

export default typescript.config(
  { ignores: ['out', 'dist', 'test-results', 'src-device/kernels/generated'] },
  js.configs.recommended,
  typescript.configs.strict,
  vue.configs['flat/recommended'],
  {
    languageOptions: {
      globals: { ...globals.node, ...globals.browser },
      parserOptions: { parser: typescript.parser },
    },
    // Prettier owns the layout.
    rules: vue.configs['no-layout-rules'].rules,
  },
  {
    files: ['src-*/**/*.{ts,vue}'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-invalid-void-type': 'off',
      'vue/no-v-html': 'error',
      'vue/require-default-prop': 'off',
    },
  },
  {
    files: ['src-device/**/*.ts'],
    ignores: [kernels],
    rules: {
      // The firmware is pure: the same input gives the same bytes.
      'no-restricted-globals': [
        'error',
        ...['process', 'Buffer', 'console', 'window', 'document', 'crypto', 'performance', 'Date'],
        ...['setTimeout', 'setInterval', 'setImmediate', 'queueMicrotask'],
      ],
      'no-restricted-properties': ['error', { object: 'Math', property: 'random' }],
    },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  { files: [kernels], rules: { 'no-loss-of-precision': 'off' } },
  {
    files: ['test/**'],
    rules: { '@typescript-eslint/no-explicit-any': 'off', '@typescript-eslint/no-non-null-assertion': 'off' },
  },
);
