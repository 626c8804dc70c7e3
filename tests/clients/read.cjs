// Prints an object of the bucket reports, with whatever credentials the SDK's default chain finds.
const { S3Client, GetObjectCommand } = require("@aws-sdk/client-s3");

const [endpoint, key] = process.argv.slice(2);
new S3Client({ endpoint, forcePathStyle: true })
  .send(new GetObjectCommand({ Bucket: "reports", Key: key }))
  .then((reply) => reply.Body.pipe(process.stdout))
  .catch((failure) => {
    console.error(failure.name, failure.message);
    process.exit(1);
  });
